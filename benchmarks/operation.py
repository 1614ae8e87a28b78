"""CPU time and memory of an air-cooled ORC's year and of its lifetime design, as ratios to one design in the same run.

python benchmarks/operation.py [HOURS]
"""

import math
import random
import resource
import sys
import time

import fumarole
import fumarole.flowsheets.case.problem  # the modelling libraries
from fumarole import examples
from fumarole.studies import operate

CASE, ONE_POINT = examples.path("lifetime_design"), {"points": None}
HOURS = int(sys.argv[1]) if sys.argv[1:] else 8760


def timed(work, *arguments, **options):
    began = time.process_time()
    return work(*arguments, **options), time.process_time() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def year(hours):
    """Seasons, days and noise in the air, and a flow that wanders, so that no two hours are alike."""
    noise = random.Random(0).gauss
    air = [12 - 14 * math.cos(2 * math.pi * k / hours) - 6 * math.cos(math.pi * k / 12) for k in range(hours)]
    return [{"site.air_temperature [degC]": t + noise(0, 2), "resource.flow [kg/s]": noise(150, 2)} for t in air]


def show(name, seconds, note):
    print(f"| {name} | {seconds:.2f} s | {seconds / unit:.1f} | {note} |", flush=True)


fumarole.run(CASE, ONE_POINT)
unit = min(timed(fumarole.run, CASE, ONE_POINT)[1] for _ in range(3))
print("| Problem | CPU time | Of the first | |\n|---|---|---|---|")
show("Design for one point", unit, "")
few, seconds, memory = timed(operate, CASE, year(HOURS // 20), changes=ONE_POINT)
show(f"{len(few.rows):,} hours", seconds, "")
many, seconds, peak = timed(operate, CASE, year(HOURS), changes=ONE_POINT)
failed = sum(row["status"] == "failed" for row in many.rows)
show(f"{HOURS:,} hours", seconds, f"{failed} failed; {peak / memory:.2f} times the memory of the row above")

life = [
    {"year": age, "site.air_temperature": f"{air} degC", "resource.temperature": f"{161 - age} degC"}
    for age in (1, 13, 25)
    for air in (-2, 8, 16, 26)
]
points = [{"name": f"point {k}", **row} for k, row in enumerate(life)]
design, seconds, _ = timed(fumarole.run, CASE, {"points": points})
single = operate(CASE, life, changes=ONE_POINT)["lcoe"]
show("Design for 12 points", seconds, f"{design['lcoe']:.1f} USD/MWh, against {single:.1f} for the design for one")
