"""Solve flowsheets drawn from a grammar of layouts, from cold, and audit each result in CoolProp.

    python benchmarks/layouts/run.py --seed 1 --cases 500 --workers 2 --out layouts.jsonl

Each outcome is appended to the file, so the same command resumes a run. ``--only 3,17`` solves those cases afresh and
writes nothing, and ``--show 3`` prints one. For its unsolved model: ``m, goal = model(draw(3, seed=1))``, and then
``optimize(m, **goal)``.
"""

import argparse
import json
import multiprocessing
import os
import signal
import statistics
import time
import traceback
from collections import Counter
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from cases import describe, draw
from judge import allowed_shortfall, faults, is_another_root
from laws import net_power
from wire import model, solution, solve_from_design

import fumarole
from fumarole.errors import NotConvergedError, PropertyError, UnsettledError
from fumarole.units import totals

OUTCOMES = ("solved", "false", "misjudged", "failed", "timeout", "crash")
BLAMELESS = (NotConvergedError, UnsettledError, PropertyError)  # any other refusal blames the flowsheet


class OutOfTime(BaseException):
    """A case has used up its CPU time."""


@contextmanager
def cpu_limit(seconds):
    def stop(*_):
        raise OutOfTime

    signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def outcome(number, seed=0, timeout=60.0, from_design=False):
    case = draw(number, seed)
    row = {"seed": seed, "number": number, "family": case.family, "objective": case.objective}
    row |= {"units": len(case.blocks), "inverse": sum(each.role == "inverse" for each in case.specifications)}
    row["features"], began = sorted(case.sheet.features), time.process_time()
    try:
        with cpu_limit(timeout):
            if from_design:
                m, result = solve_from_design(case, is_fixed=False)
            else:
                m, goal = model(case)
                result = fumarole.optimize(m, **goal)
    except OutOfTime:
        row |= {"outcome": "timeout", "reason": ""}
    except fumarole.FumaroleError as error:
        row["outcome"] = "failed" if isinstance(error, BLAMELESS) else "misjudged"
        row["reason"] = f"{type(error).__name__}: {error}"
    except Exception:
        row |= {"outcome": "crash", "reason": traceback.format_exc()}
    row["seconds"] = time.process_time() - began
    return row if "outcome" in row else row | judged(case, m, result)


def judged(case, m, result):
    solved = solution(case, m, result)
    found = faults(solved, totals(m.fs).net_power[0].value)
    row = {"attempts": [[each.name, each.outcome, each.proximal] for each in result.attempts]}
    if case.objective is None:
        row["another_root"] = not found and is_another_root(case, solved)
    else:
        row["gain"] = gain(case, solved, result)
        if row["gain"] is not None and row["gain"] < -allowed_shortfall(case):
            found.append(f"the optimum is {-row['gain']:.2%} worse than the design")
    return row | {"outcome": "false" if found else "solved", "reason": "; ".join(found)}


def gain(case, solved, result):
    """The share by which an optimum beats the design. It is None if the design could not be priced."""
    if case.objective != "lcoe":
        drawn = net_power(case.sheet.units)
        return (net_power(solved.sheet.units) - drawn) / abs(drawn)
    try:
        return 1 - result["lcoe"] / solve_from_design(case)[1]["lcoe"]
    except fumarole.FumaroleError:
        return None


def line(row):
    what = f"{row['family']}, {row['units']} units, {row['inverse']} inverse, {row['objective'] or 'fixed'}"
    return f"{row['number']}: {row['outcome']} in {row['seconds']:.1f} s ({what}) {row['reason']}"


def report(rows):
    print(f"| Flowsheets | Cases | {' | '.join(map(str.capitalize, OUTCOMES))} | Median time | For each unit |")
    print("|---" * (len(OUTCOMES) + 4) + "|")
    groups = {
        family: [row for row in rows if row["family"] == family] for family in sorted({r["family"] for r in rows})
    }
    groups["usual specifications"] = [row for row in rows if not row["objective"] and not row["inverse"]]
    groups["inverse specifications"] = [row for row in rows if not row["objective"] and row["inverse"]]
    groups["optimised"] = [row for row in rows if row["objective"]]
    for name, group in (groups | {"all": rows}).items():
        count, solved = Counter(row["outcome"] for row in group), [r for r in group if r["outcome"] == "solved"]
        times = [[row["seconds"] / (row["units"] if is_each else 1) for row in solved] for is_each in (False, True)]
        medians = " | ".join(f"{statistics.median(each):.2f} s" if each else "" for each in times)
        print(f"| {name} | {len(group)} | {' | '.join(str(count[key]) for key in OUTCOMES)} | {medians} |")
    others = sum(row.get("another_root", False) for row in rows)
    print(f"\n{count['solved'] / len(rows):.1%} are solved, {others} of them on another root of their specifications.")
    if unpriced := [row["number"] for row in rows if row.get("gain", 0) is None]:
        print(f"These optima could not be compared with their design's cost: {unpriced}")
    print(f"Attempts that won: {dict(Counter(a[0] for r in rows for a in r.get('attempts', []) if a[1] == 'won'))}")
    for row in sorted(rows, key=lambda row: row["number"]):
        if row["outcome"] != "solved":
            print(line(row))


def outcomes(solve, numbers, workers):
    if workers == 1:
        yield from map(solve, numbers)
        return
    os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    with multiprocessing.get_context("spawn").Pool(workers, maxtasksperchild=100) as pool:
        yield from pool.imap_unordered(solve, numbers)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for name, default in (("cases", 500), ("seed", 0), ("workers", 1)):
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--out", type=Path, default=Path("layouts.jsonl"))
    parser.add_argument("--only", type=lambda text: [int(each) for each in text.split(",")], metavar="I[,J]")
    parser.add_argument("--show", type=int, metavar="I", help="print a case's wiring, specifications and design")
    parser.add_argument("--timeout", type=float, default=60.0, help="seconds of CPU time for each case")
    parser.add_argument("--from-design", action="store_true", help="check the campaign: start at each design")
    options = parser.parse_args()
    if options.show is not None:
        print(describe(draw(options.show, options.seed)))
        return
    solve = partial(outcome, seed=options.seed, timeout=options.timeout, from_design=options.from_design)
    if options.only:
        for row in outcomes(solve, options.only, options.workers):
            print(line(row), *(f"{key}={row[key]}" for key in ("attempts", "gain", "another_root") if row.get(key)))
        return
    options.out.touch()
    rows = [row for row in map(json.loads, options.out.read_text().splitlines()) if row["seed"] == options.seed]
    for row in outcomes(solve, sorted(set(range(options.cases)) - {row["number"] for row in rows}), options.workers):
        rows.append(row)
        with options.out.open("a") as file:
            print(json.dumps(row), file=file)
    report(rows)


if __name__ == "__main__":
    main()
