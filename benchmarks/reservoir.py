"""CPU time of a whole-system optimum, beside a search around a simulation of the same system in the same run.

    python benchmarks/reservoir.py

The search is SciPy's, over the flow alone, around fumarole's own warm simulation. genGEO's is of that kind.
"""

import statistics
import time

from scipy.optimize import minimize_scalar

import fumarole
import fumarole.flowsheets.case.problem  # the modelling libraries
from fumarole import examples


def timed(work, *arguments):
    began = time.process_time()
    return work(*arguments), time.process_time() - began


def searched(name):
    case = fumarole.load(examples.path(name))

    def cost(flow):
        case["resource.flow"] = f"{flow} kg/s"
        return case.solve()["lcoe"]

    return minimize_scalar(cost, bounds=(5, 35) if "water" in name else (10, 120), options={"xatol": 0.05})


def again(case, step):
    case["site.air_temperature"] = f"{15 + step / 10} degC"
    return case.solve()


print("| Example | From cold | Again | Of a search over flow | USD/MWh |\n" + "|---" * 5 + "|")
for name in ("gengeo_water", "gengeo_co2", "reservoir", "closed_loop_co2", "closed_loop_orc"):
    case = fumarole.load(examples.path(name))
    result, cold = timed(case.solve)
    warm = statistics.median(timed(again, case, step)[1] for step in range(1, 10))
    ratio = f"{cold / timed(searched, name)[1]:.2f}" if name.startswith("gengeo") else ""
    print(f"| `{name}` | {cold:.2f} s | {1000 * warm:.0f} ms | {ratio} | {result['lcoe']:.1f} |")
