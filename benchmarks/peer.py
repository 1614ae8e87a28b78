"""The problems of speed.py in TESPy, with SciPy's searches around it.

    python benchmarks/peer.py        # the subcritical cycle, from start to printed answer

Each problem builds its network once, and returns a function from the brine's temperature in degC to the most power in
kW. TESPy starts every solve from its last, and any search but the first starts close to the last optimum.
"""

from scipy.optimize import minimize, minimize_scalar
from tespy import components as parts
from tespy.connections import Connection
from tespy.networks import Network

CELSIUS, BAR = 273.15, 1e5


def _cycle(heater, fluid, **turbine_inlet):
    """The network, its brine and vapour, and its power."""
    network, condenser = Network(iterinfo=False), parts.SimpleHeatExchanger("condenser")
    turbine, pump, closer = parts.Turbine("turbine"), parts.Pump("pump"), parts.CycleCloser("closer")
    brine = Connection(parts.Source("in"), "out1", heater, "in1")
    vapour, liquid = Connection(closer, "out1", turbine, "in1"), Connection(condenser, "out1", pump, "in1")
    rest = [(turbine, "out1", condenser, "in1"), (pump, "out1", heater, "in2"), (heater, "out2", closer, "in1")]
    rest += [(heater, "out1", parts.Sink("out"), "in1")]
    network.add_conns(brine, vapour, liquid, *(Connection(*ends) for ends in rest))
    brine.set_attr(fluid={"Water": 1}, m=100, p=20 * BAR, T=CELSIUS + 150)
    vapour.set_attr(fluid={fluid: 1}, **turbine_inlet)
    liquid.set_attr(x=0, T=CELSIUS + 30)
    turbine.set_attr(eta_s=0.85)
    pump.set_attr(eta_s=0.75)
    condenser.set_attr(dp=0)
    heater.set_attr(dp1=0, dp2=0)
    network.solve("design")  # at a given flow, as a start for the pinch
    vapour.set_attr(m=None)
    heater.set_attr(td_pinch=5)

    def loss(**state):
        vapour.set_attr(**state)
        network.solve("design")
        return (turbine.P.val + pump.P.val) / 1e3

    return brine, loss


def _sectioned():
    heater = parts.SectionedHeatExchanger("heater")
    heater.set_attr(num_sections=50)
    return heater


def subcritical(heater=None, narrow=False):
    brine, loss = _cycle(heater or _sectioned(), "Isobutane", x=1, p=18 * BAR, m=80)
    bounds = [6.85, 32.66]

    def optimum(celsius):
        brine.set_attr(T=CELSIUS + celsius)
        best = minimize_scalar(lambda bar: loss(p=bar * BAR), bounds=bounds, method="bounded", options={"xatol": 0.05})
        if narrow:
            bounds[:] = 0.98 * best.x, 1.02 * best.x
        return -best.fun

    return optimum


def sweep():
    return subcritical(narrow=True)


def three_zones():
    """The pinch is held only at the ends and where the phase changes, which does for this cycle but not for all."""
    return subcritical(parts.MovingBoundaryHeatExchanger("heater"))


def _search(loss, start, bounds):
    """By SLSQP from ``start``, which is then moved to the optimum. The loss and the variables are scaled to about 1."""
    size = list(start)
    best = minimize(
        lambda x: loss(*(x * size)) / 1e3,
        [1.0] * len(size),
        method="SLSQP",
        bounds=[(low / each, high / each) for (low, high), each in zip(bounds, size, strict=True)],
        options={"ftol": 1e-5, "eps": 1e-4},
    )
    start[:] = best.x * size
    return -1e3 * best.fun


def supercritical():
    start = [50.0, 125.0]
    brine, loss = _cycle(_sectioned(), "R134a", p=start[0] * BAR, T=CELSIUS + start[1], m=150)

    def optimum(celsius):
        brine.set_attr(T=CELSIUS + celsius)
        return _search(lambda bar, hot: loss(p=bar * BAR, T=CELSIUS + hot), start, [(43, 70), (115, 140)])

    return optimum


def double_flash():
    network, merge = Network(iterinfo=False), parts.Merge("merge")
    first, second = parts.DropletSeparator("first"), parts.DropletSeparator("second")
    high, low = parts.Turbine("high"), parts.Turbine("low")
    wellhead, flasher = parts.Valve("wellhead"), parts.Valve("flasher")
    brine = Connection(parts.Source("in"), "out1", wellhead, "in1")
    exhaust = Connection(low, "out1", parts.Sink("out"), "in1")
    stages = Connection(wellhead, "out1", first, "in1"), Connection(flasher, "out1", second, "in1")
    rest = [(first, "out2", high, "in1"), (first, "out1", flasher, "in1"), (high, "out1", merge, "in1")]
    rest += [(second, "out2", merge, "in2"), (merge, "out1", low, "in1"), (second, "out1", parts.Sink("spent"), "in1")]
    network.add_conns(brine, exhaust, *stages, *(Connection(*ends) for ends in rest))
    brine.set_attr(fluid={"Water": 1}, m=100, x=0)
    exhaust.set_attr(p=0.1 * BAR)
    high.set_attr(eta_s=0.85)
    low.set_attr(eta_s=0.85)
    start = [6.0, 1.2]

    def loss(*bars):
        for stage, bar in zip(stages, bars, strict=True):
            stage.set_attr(p=bar * BAR)
        network.solve("design")
        return (high.P.val + low.P.val) / 1e3

    def optimum(celsius):
        brine.set_attr(T=CELSIUS + celsius)
        return _search(loss, start, [(3, 20), (0.3, 2.9)])

    return optimum


if __name__ == "__main__":
    print(f"{subcritical()(150):.1f} kW")
