"""CPU time and memory of an optimum from cold, at the usual size of a model and at ten times that.

    python benchmarks/scaling.py [wells] [duct] [exchanger] [points]

Each runs in a fresh process, after a solve of the smallest model. Memory is the peak's rise over what the imports took.
"""

import json
import math
import os
import resource
import subprocess
import sys
import time


def wells(times):
    from fumarole.flowsheets.api import raw_case

    table = raw_case(example("double_flash"))["resource"]["wells"]
    rows = [row | {"well": f"{row['well']}-{k}"} for k in range(times) for row in table]
    return example("double_flash"), {"resource.wells": rows}


def duct(times):
    """No case asks for segments, since verification adds them where they are needed. So they are forced here."""
    from fumarole.units.subsurface.duct import Duct

    divide = Duct._divide
    Duct._divide = lambda self, t, count: divide(self, t, max(count, times))
    return example("gengeo_water"), {}


def exchanger(times):
    from fumarole.units.exchange.sides import FluidSide

    grid = FluidSide.grid
    FluidSide.grid = lambda self, phase: grid(self, phase)._replace(panels=times * grid(self, phase).panels)
    return example("binary"), {}


def points(times):
    count = 4 * times
    air = [12 - 10 * math.cos(math.pi * (k + 0.5) / count) for k in range(count)]
    return example("lifetime_design"), {"points": [{"site.air_temperature": f"{t} degC"} for t in air]}


GROWING = {
    wells: "10 wells, double flash",
    duct: "1 segment in each well, `gengeo_water`",
    exchanger: "1 panel in each zone of each exchanger, `binary`",
    points: "4 operating points, air-cooled ORC",
}
BY_NAME = {grow.__name__: grow for grow in GROWING}


def example(name):
    from fumarole import examples

    return examples.path(name)


def megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def measure(name, times):
    import fumarole
    import fumarole.flowsheets.case.problem
    from fumarole.solver.session import Session

    imported = megabytes()
    path, changes = BY_NAME[name](1)
    fumarole.run(path, {"points": None} if "points" in changes else changes)
    case = fumarole.load(*BY_NAME[name](int(times)))
    began = time.process_time()
    lcoe = case.solve()["lcoe"]
    seconds, size = time.process_time() - began, len(Session.of(case.model).program().unknowns)
    print(json.dumps([size, seconds, megabytes() - imported, lcoe]))


def main(names):
    environment = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    print("| Ten times | Variables | CPU time | Ratio | Memory | Ratio |\n" + "|---" * 6 + "|")
    for name in names or BY_NAME:
        usual, large = (
            json.loads(subprocess.check_output([sys.executable, __file__, name, times], env=environment))
            for times in ("1", "10")
        )
        cells = [GROWING[BY_NAME[name]], f"{usual[0]:,} to {large[0]:,}"]
        cells += [f"{usual[1]:.2f} to {large[1]:.1f} s", f"{large[1] / usual[1]:.1f}"]
        cells += [f"{usual[2]:.0f} to {large[2]:.0f} MB", f"{large[2] / usual[2]:.1f}"]
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    measure(*sys.argv[1:]) if sys.argv[-1].isdigit() else main(sys.argv[1:])
