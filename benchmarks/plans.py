"""CPU time of field plans, as ratios to one central plant in the same run, and what the search gains.

python benchmarks/plans.py
"""

import time

import fumarole
import fumarole.flowsheets.case.problem  # the modelling libraries
from fumarole import examples
from fumarole.flowsheets.api import raw_case
from fumarole.studies import compare_plans, search_plans

OFFER = examples.path("plan_search")
SCENARIOS = [examples.path(f"scenario_{number}") for number in range(1, 11)]
WELLS = raw_case(OFFER)["resource"]["wells"]


def timed(work, *arguments, **options):
    began = time.process_time()
    return work(*arguments, **options), time.process_time() - began


def central(copies):
    wells = [row | {"well": f"{row['well']}-{k}"} for k in range(copies) for row in WELLS]
    return fumarole.run(examples.path("double_flash"), {"resource.wells": wells})


central(1)
unit = min(timed(central, 1)[1] for _ in range(3))
print("| Problem | CPU time | Of the first |\n|---|---|---|")
for name, seconds in {
    "Double flash on 10 wells": unit,
    "On 100 wells": min(timed(central, 10)[1] for _ in range(3)),
    "The ten scenarios": timed(compare_plans, SCENARIOS)[1],
}.items():
    print(f"| {name} | {seconds:.2f} s | {seconds / unit:.1f} |")

print("\n| Delay | Best scenario | Search | Gain | CPU time | Of the first |\n" + "|---" * 6 + "|")
for months in (6, 12, 18, 24):
    tried = {"delays": [f"{months} months"], "intervals": ["1 month"], "orders": ["listed", "reversed"]}
    row = max(compare_plans(SCENARIOS, **tried).rows, key=lambda each: each["npv [USD]"])
    found, seconds = timed(search_plans, OFFER, {"schedule.delay": f"{months} months"})
    old, new = row["npv [USD]"] / 1e6, found.result["npv"] / 1e6
    figures = f"{old:.1f} (`{row['plan']}`) | {new:.1f} | {new / old - 1:.1%} | {seconds:.0f} s | {seconds / unit:.0f}"
    print(f"| {months} months | {figures} |", flush=True)

five = {"resource.wells": WELLS[1::2]}
proven, climbed = search_plans(OFFER, changes=five), search_plans(OFFER, changes=five, budget=200)
for found in (proven, climbed):
    print(f"\nFive wells: npv {found.result.summary['npv']}. {found.verdict}")
