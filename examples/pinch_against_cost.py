"""What optimising the pinch with everything else saves, against designing for power and costing afterwards."""

import fumarole
from fumarole import examples

case = fumarole.load(examples.path("binary"))
together = case.solve()

case.update({"plant.pinch": "5 K", "cooling.pinch": "5 K", "optimize.maximize": "net_power"})
for_power = case.solve()

for name, result in {"Most power at 5 K": for_power, "Least LCOE": together}.items():
    print(
        f"{name:<18} pinches {result['plant.pinch']:.1f} and {result['cooling.pinch']:.1f} K, "
        f"{result['net_power']:,.0f} kW, {result['capital_cost'] / 1e6:.1f} M USD, {result['lcoe']:.1f} USD/MWh"
    )
print(f"Saving: {1 - together['lcoe'] / for_power['lcoe']:.1%}")
