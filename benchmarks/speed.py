"""CPU time of TESPy and fumarole on the same problems, in one run. It stops if their optima differ.

    pip install . tespy && python benchmarks/speed.py [REPEATS]

Each figure is the median over fresh processes on one thread, which take turns. It needs Linux or macOS.
"""

import gc
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

AGREEMENT = 1e-3
LOSSLESS = {"generator_efficiency": 1, "motor_efficiency": 1}


def case(resource, **plant):
    return {
        "resource": {"kind": "brine", "flow": "100 kg/s", **resource},
        "plant": plant | LOSSLESS,
        "cooling": {"kind": "ideal"},
        "optimize": {"maximize": "net_power"},
    }


def orc(**plant):
    brine = {"temperature": "150 degC", "pressure": "20 bar"}
    return case(brine, kind="binary", pinch="5 K", condensing_temperature="30 degC", **plant)


def between(low, high, unit):
    return {"min": f"{low} {unit}", "max": f"{high} {unit}"}


SUBCRITICAL = orc(superheat="0 K", evaporation_pressure=between(6.85, 32.66, "bar"))
SUPERCRITICAL = orc(
    cycle="supercritical",
    working_fluid="R134a",
    evaporation_pressure=between(43, 70, "bar"),
    turbine_inlet_temperature=between(115, 140, "degC"),
)
DOUBLE_FLASH = case(
    {"temperature": "240 degC"},
    kind="flash",
    stages=2,
    separator_pressure=[between(3, 20, "bar"), between(0.3, 2.9, "bar")],
    exhaust_pressure="0.1 bar",
    baumann=False,
)


def steps(first, count, step=0.5):
    return [first - step * k for k in range(count)]


# By their names in peer.py: the title, our case, and the brine's temperatures in turn
PROBLEMS = {
    "subcritical": ("Subcritical ORC", SUBCRITICAL, steps(150, 6)),
    "three_zones": ("The same, TESPy's pinch at zone ends only", SUBCRITICAL, steps(150, 6)),
    "supercritical": ("Supercritical ORC", SUPERCRITICAL, steps(150, 4)),
    "double_flash": ("Double flash", DOUBLE_FLASH, steps(240, 6)),
    "sweep": ("Sweep of 100 points", SUBCRITICAL, steps(150, 100, 0.3)),
}


def ours(name):
    import CoolProp  # noqa: F401 (whole, as TESPy has it, so that none of its loading is left for the solve)

    import fumarole.flowsheets.api
    import fumarole.flowsheets.case.problem

    def build():
        loaded = fumarole.load(PROBLEMS[name][1])

        def optimum(celsius):
            loaded["resource.temperature"] = f"{celsius} degC"
            return loaded.solve()["net_power"]

        return optimum

    return build


def theirs(name):
    import peer

    return getattr(peer, name)


def measure(side, name):
    """Prints the seconds and the power of each optimum. The first includes building the model."""
    build, optimum, found = {"ours": ours, "theirs": theirs}[side](name), None, []
    gc.collect()
    for celsius in PROBLEMS[name][2]:
        began = time.process_time()
        optimum = optimum or build()
        power = optimum(celsius)
        found.append([time.process_time() - began, power])
    print(json.dumps(found))


def process(*arguments):
    """What it prints, its seconds and its megabytes."""
    environment = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    with subprocess.Popen([sys.executable, *arguments], env=environment, stdout=subprocess.PIPE, text=True) as child:
        printed = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{arguments} failed.")
    return printed, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def compare(name, repeats):
    title, runs = PROBLEMS[name][0], {"theirs": [], "ours": []}
    for _ in range(1 if name == "sweep" else repeats):
        for side, found in runs.items():
            found.append(json.loads(process(__file__, side, name)[0].splitlines()[-1]))
    gap = max(abs(our[1] / their[1] - 1) for our, their in zip(runs["ours"][0], runs["theirs"][0], strict=True))
    if gap > AGREEMENT:
        sys.exit(f"{title}: the optima differ by {gap:.2%}.")

    def seconds(side):
        times = [[took for took, _ in run] for run in runs[side]]
        first = statistics.median(sum(run) if name == "sweep" else run[0] for run in times)
        return first, statistics.median(statistics.mean(run[1:]) for run in times)

    (first, further), (our_first, our_further) = seconds("theirs"), seconds("ours")
    cells = [title, f"{first:.2f} s", f"{our_first:.2f} s", f"{first / our_first:.1f}"]
    cells += [f"{1e3 * further:,.0f} ms", f"{1e3 * our_further:.1f} ms", f"{further / our_further:.0f}"]
    print("|", " | ".join([*cells, f"{runs['ours'][0][0][1]:,.1f} kW", f"{gap:.4%}"]), "|", flush=True)


def whole_processes(repeats):
    import tomli_w

    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "orc.toml").write_text(tomli_w.dumps(SUBCRITICAL))
        commands = {
            "TESPy script": [Path(__file__).with_name("peer.py")],
            "`fumarole run`": ["-m", "fumarole", "run", path],
            "Script with `fumarole.run`": ["-c", f"import fumarole; print(fumarole.run({str(path)!r}))"],
        }
        rounds = [[process(*command) for command in commands.values()] for _ in range(repeats)]
    print("\n| Start to exit | CPU time | Times as fast | Peak memory |\n" + "|---" * 4 + "|")
    peer = statistics.median(each[0][1] for each in rounds)
    for title, runs in zip(commands, zip(*rounds, strict=True), strict=True):
        if not all("4467" in printed.replace(",", "") for printed, _, _ in runs):
            sys.exit(f"{title} did not print the optimum of 4,467 kW.")
        seconds, megabytes = (statistics.median(run[k] for run in runs) for k in (1, 2))
        print(f"| {title} | {seconds:.1f} s | {peer / seconds:.1f} | {megabytes:.0f} MB |")


def main(repeats=5):
    print("| Problem | First: TESPy | fumarole | Ratio | Further: TESPy | fumarole | Ratio | Net power | Largest gap |")
    print("|---" * 9 + "|")
    for name in PROBLEMS:
        compare(name, int(repeats))
    whole_processes(int(repeats))


if __name__ == "__main__":
    (measure if len(sys.argv) == 3 else main)(*sys.argv[1:])
