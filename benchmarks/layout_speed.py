"""CPU time for each unit of the layouts that ship as examples, over that of the built-in organic Rankine cycle.

    python benchmarks/layout_speed.py [REPEATS]

A time runs from building a model to its verified optimum of cost, from cold. A solve of a small flash plant first pays
for the imports. Each plant then gets a fork of that process, so that its first model reuses no other's derivatives.
The plants take turns, and each figure is a median. It needs Linux or macOS.
"""

import gc
import multiprocessing
import runpy
import statistics
import sys
import time

import pyomo.environ as pyo

import fumarole
from fumarole import examples
from fumarole.units import Unit

BUILT_IN, WARM_UP = "binary", "back_pressure"
ARGUMENTS = {"cut_heater": [(2,), (3,), (4,)]}


def measure(name, arguments):
    """The count of units, the count of attempts, and the seconds for a first model and for a second like it."""
    build = None if name == BUILT_IN else runpy.run_path(str(examples.path(name)))["build"]

    def solve():
        start = time.process_time()
        if build is None:
            case = fumarole.load(examples.path(name))
            result, model = case.solve(), case.model
        else:
            model = build(*arguments)
            result = fumarole.optimize(model, minimize="lcoh" if name == "heat_pump" else "lcoe")
        seconds = time.process_time() - start
        units = sum(isinstance(block, Unit) for block in model.component_data_objects(pyo.Block))
        return units, len(result.attempts), seconds

    return *solve(), solve()[2]


def in_a_fork(plant):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return pool.apply(measure, plant)


def main(repeats):
    fumarole.run(examples.path(WARM_UP))
    gc.freeze()  # or each fork's first collection would copy every page
    names = [BUILT_IN, *(name for name in examples.names() if examples.path(name).parent.name == "layouts")]
    plants = [(name, arguments) for name in names for arguments in ARGUMENTS.get(name, [()])]
    rounds = [[in_a_fork(plant) for plant in plants] for _ in range(repeats)]
    medians = [[statistics.median(each) for each in zip(*runs, strict=True)] for runs in zip(*rounds, strict=True)]
    first_pace, second_pace = (seconds / medians[0][0] for seconds in medians[0][2:])
    print("| Plant | Units | Attempts | First model | For each unit | Ratio | Second model | Ratio |")
    print("|---" * 8 + "|")
    for (name, arguments), (units, attempts, first, second) in zip(plants, medians, strict=True):
        title = ", ".join([f"`{name}`", *map(str, arguments)])
        print(
            f"| {title} | {units:.0f} | {attempts:.0f} | {first:.2f} s | {1e3 * first / units:.0f} ms "
            f"| {first / units / first_pace:.2f} | {second:.2f} s | {second / units / second_pace:.2f} |"
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 3)
