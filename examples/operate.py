"""A plant designed for its first year, run through its life, against one that is designed for that life."""

import fumarole
from fumarole import examples
from fumarole.studies import operate

case = examples.path("lifetime_design")
operation = operate(case, case.with_name("forecast.csv"), changes={"points": None})
for row in operation.rows:
    print(f"{row['season']} {row['year']:>2}: {row['net_power [kW]']:5,.0f} kW, limited by {row['limited_by']}")
print(f"Designed for year 1:   {operation['lcoe']:.1f} USD/MWh, capacity factor {operation['capacity_factor']:.2f}")
print(f"Designed for its life: {fumarole.run(case)['lcoe']:.1f} USD/MWh")
