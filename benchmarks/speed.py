"""CPU time and memory of an optimum, beside TESPy on the same cycle in the same run.

    pip install . tespy && python benchmarks/speed.py

Each measurement is the median over fresh processes on one thread, timed after the imports.
"""

import json
import os
import resource
import statistics
import subprocess
import sys
import time

REPEATS, AGAIN = 5, 10

TEXTBOOK_ORC = {
    "resource": {"kind": "brine", "temperature": "150 degC", "flow": "100 kg/s", "pressure": "20 bar"},
    "plant": {
        "kind": "binary",
        "pinch": "5 K",
        "superheat": "0 K",
        "condensing_temperature": "30 degC",
        "generator_efficiency": 1,
        "motor_efficiency": 1,
        "evaporation_pressure": {"min": "6.85 bar", "max": "32.66 bar"},
    },
    "cooling": {"kind": "ideal"},
    "optimize": {"maximize": "net_power"},
}


def ours(case, key, celsius):
    import fumarole
    import fumarole.flowsheets.design_problem  # the modelling libraries
    from fumarole import examples

    began = time.process_time()
    loaded = fumarole.load(examples.path(case) if isinstance(case, str) else case)
    power = loaded.solve()["net_power"]
    yield time.process_time() - began, power
    for step in range(1, AGAIN + 1):
        began = time.process_time()
        loaded[key] = f"{celsius + step / 2} degC"
        power = loaded.solve()["net_power"]
        yield time.process_time() - began, power


def tespy_orc():
    from scipy.optimize import minimize_scalar
    from tespy import components as parts
    from tespy.connections import Connection
    from tespy.networks import Network

    began = time.process_time()
    network = Network(iterinfo=False)
    heater, condenser = parts.SectionedHeatExchanger("heater"), parts.SimpleHeatExchanger("condenser")
    turbine, pump, closer = parts.Turbine("turbine"), parts.Pump("pump"), parts.CycleCloser("closer")
    brine, spent = (
        Connection(parts.Source("in"), "out1", heater, "in1"),
        Connection(heater, "out1", parts.Sink("out"), "in1"),
    )
    vapour, liquid = Connection(closer, "out1", turbine, "in1"), Connection(condenser, "out1", pump, "in1")
    rest = [(turbine, "out1", condenser, "in1"), (pump, "out1", heater, "in2"), (heater, "out2", closer, "in1")]
    network.add_conns(brine, spent, vapour, liquid, *(Connection(*ends) for ends in rest))
    brine.set_attr(fluid={"Water": 1}, m=100, p=20e5, T=423.15)
    vapour.set_attr(fluid={"Isobutane": 1}, x=1, p=18e5, m=80)
    liquid.set_attr(x=0, T=303.15)
    turbine.set_attr(eta_s=0.85)
    pump.set_attr(eta_s=0.75)
    condenser.set_attr(dp=0)
    heater.set_attr(dp1=0, dp2=0, num_sections=50)
    network.solve("design")  # a start for the pinch
    vapour.set_attr(m=None)
    heater.set_attr(td_pinch=5)

    def loss(pressure):
        vapour.set_attr(p=pressure * 1e5)
        network.solve("design")
        return (turbine.P.val + pump.P.val) / 1e3

    for step in range(3):
        brine.set_attr(T=423.15 + step / 2)
        best = minimize_scalar(loss, bounds=(6.85, 32.66), method="bounded", options={"xatol": 0.01})
        yield time.process_time() - began, -best.fun
        began = time.process_time()


JOBS = {
    "TESPy, subcritical ORC for power": tespy_orc,
    "Subcritical ORC for power": lambda: ours(TEXTBOOK_ORC, "resource.temperature", 150),
    "Air-cooled ORC for LCOE": lambda: ours("binary", "resource.temperature", 155),
    "Double flash for LCOE": lambda: ours("double_flash", "site.air_temperature", 17),
}


def measure(name):
    (first, power), *later = JOBS[name]()
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(json.dumps([first, statistics.median(seconds for seconds, _ in later), megabytes, power]))


def main():
    environment = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    runs = {name: [] for name in JOBS}
    for _ in range(REPEATS):
        for name in JOBS:
            output = subprocess.check_output([sys.executable, __file__, name], env=environment, text=True)
            runs[name].append(json.loads(output.splitlines()[-1]))
    medians = {name: [statistics.median(column) for column in zip(*rows, strict=True)] for name, rows in runs.items()}
    peer = next(iter(medians.values()))
    print("| Problem | From cold | Of TESPy's | Again | Of TESPy's | Peak memory | Net power |\n" + "|---" * 7 + "|")
    for name, (first, again, megabytes, power) in medians.items():
        print(
            f"| {name} | {first:.2f} s | {first / peer[0]:.2f} | {1000 * again:.0f} ms | {again / peer[1]:.3f} "
            f"| {megabytes:.0f} MB | {power:,.1f} kW |"
        )


if __name__ == "__main__":
    measure(sys.argv[1]) if len(sys.argv) > 1 else main()
