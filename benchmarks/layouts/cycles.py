"""Productions for closed power cycles, for the ways to heat them, and for the ways to condense.

A cycle is designed at a flow of 1 kg/s. It lists its demands for heat, and is scaled to the stream that meets them.
"""

from itertools import pairwise
from typing import NamedTuple

from fluids import ATMOSPHERE, DENSE, curve, fluid
from sheet import WATER, require

FLUIDS = (
    *("Isobutane", "n-Butane", "Isopentane", "n-Pentane", "Propane", "Cyclopentane", "n-Hexane", "Toluene", "Ammonia"),
    *("R134a", "R245fa", "R1234yf", "R1234ze(E)", "R1233zd(E)", "R227EA", "R152A", "Water"),
)


class Demand(NamedTuple):
    """The cold side of one exchanger."""

    name: str
    inlet: object
    outlet: object
    kind: str = "HeatExchanger"

    @property
    def duty(self):
        return self.inlet.flow * (self.outlet.enthalpy - self.inlet.enthalpy)


def condense(sheet, vapour, is_cascade=False):
    """Returns the liquid. In a cascade, the heat drives another cycle."""
    rng, substance, air = sheet.rng, vapour.fluid, sheet.air
    liquid = sheet.like(vapour, pressure=vapour.pressure - sheet.loss(vapour.pressure) / 2)
    liquid.enthalpy = substance.near_dome(liquid.pressure, 0)
    room = liquid.boiling - air.ambient
    sink = "cascade" if is_cascade else sheet.pick(ideal=3, air_cooled=3 * (room > 12), water_cooled=3, cooler=1)
    if sink in ("cascade", "water_cooled", "cooler"):
        liquid.enthalpy = substance.near_dome(liquid.pressure, 0, rng.choice([0, -rng.uniform(1, 4)]))
        sheet.choose(liquid, "state", "condition")
    sheet.choose(rng.choice([vapour, liquid]), "pressure", "condition" if sink in ("ideal", "cooler") else "decision")
    if sink == "cascade":
        with sheet.part() as scale:
            demands = Cycle(sheet, liquid.boiling, is_latent=True, is_plain=True).demands
        scale(vapour.flow * (vapour.enthalpy - liquid.enthalpy) / sum(each.duty for each in demands))
        if len(demands) > 1:
            vapour = serve(sheet, vapour, demands[:-1], loss=0.0)
        sheet.exchanger(demands[-1].name, vapour, liquid, *demands[-1][1:])
    elif sink == "water_cooled":
        entering = max(liquid.boiling - rng.uniform(14, 24), 277)
        leaving = entering + rng.uniform(0.35, 0.7) * (liquid.boiling - entering)
        sheet.water_cooled("condenser", vapour, liquid, entering, leaving)
    elif sink == "air_cooled":
        cold, warm = (air.enthalpy(ATMOSPHERE, air.ambient + rise) for rise in (0, rng.uniform(0.4, 0.7) * room))
        flow = vapour.flow * (vapour.enthalpy - liquid.enthalpy) / (warm - cold)
        inlets = {"inlet": vapour, "cold_in": sheet.stream(air, flow, ATMOSPHERE, cold)}
        outlets = {"outlet": liquid, "cold_out": sheet.stream(air, flow, ATMOSPHERE, warm)}
        sheet.add("AirCooledCondenser", "condenser", inlets, outlets, pressure_drop=vapour.pressure - liquid.pressure)
    else:
        sheet.passage("IdealCondenser" if sink == "ideal" else "Cooler", "condenser", vapour, liquid)
    return liquid


def expand(sheet, vapour, pressure):
    """Through one turbine, or several side by side."""
    if not sheet.chance(0.08, "parallel_turbines"):
        return sheet.machine("Turbine", vapour, pressure)
    branches = sheet.split(vapour, [sheet.rng.uniform(1, 2) for _ in range(sheet.rng.choice([2, 2, 3]))])
    return sheet.mix([sheet.machine("Turbine", branch, pressure) for branch in branches])


class Cycle:
    """A closed power cycle below the temperature ``hottest``. ``demands`` run from the hottest to the coldest.

    Each production of the expansion takes vapour, and returns the same flow as feed at the pressure asked for.
    """

    def __init__(self, sheet, hottest, is_latent=False, is_plain=False, must_boil=False):
        self.sheet, self.hottest, self.demands, rng = sheet, hottest, [], sheet.rng
        self.is_cascade = not is_plain and hottest > 420 and sheet.chance(0.12, "cascade")
        self.coldest = rng.uniform(345, 365) if self.is_cascade else sheet.air.ambient + rng.uniform(16, 28)
        require(hottest > self.coldest + 35)
        is_sensible = not (is_latent or must_boil)
        is_hot = is_sensible and hottest > 395 and not self.is_cascade
        form = sheet.pick(
            saturated=3,
            superheated=5,
            supercritical=3 * is_hot,
            transcritical=1.2 * is_hot,
            trilateral=0.6 * is_sensible,
        )
        live = self._live_state(form, is_latent)
        self.condensing = live.fluid.boiling_pressure(self.coldest)
        stations = []
        if not is_plain and form != "trilateral":
            stations = [self._reheat] if sheet.chance(0.15, "reheat") else []
            if form != "transcritical" and not is_latent and sheet.chance(0.15, "two_pressures"):
                stations.append(self._admit)
            for _ in range(2 if form != "transcritical" and len(stations) < 2 else 0):
                if sheet.chance(0.18):
                    stations.append(getattr(self, f"_{sheet.pick(open_feed_heater=1, closed_feed_heater=1)}"))
        vapour = live
        if sheet.chance(0.06, "throttled_turbine"):
            vapour = sheet.choose(sheet.throttle(live, live.pressure * rng.uniform(0.88, 0.97)), "drop", "condition")
        feed = self._onward(vapour, live.pressure + sheet.loss(live.pressure), [*stations, self._condense], [])
        if not is_plain and form == "superheated" and sheet.chance(0.06, "fired_superheater"):
            dry = sheet.like(live, enthalpy=live.fluid.near_dome(live.pressure, 1))
            sheet.passage("Heater", "superheater", dry, live)
            live = dry
        self._heat(feed, live, rng.choice([2, 3] if must_boil else [1, 2] if is_plain else [1, 1, 2, 2, 3, 4]))
        self.demands.reverse()
        self.demands.sort(key=lambda each: each.name != "reheater")

    def _live_state(self, form, is_latent):
        sheet, rng, hottest, role = self.sheet, self.sheet.rng, self.hottest, "decision"
        fluids = [each for each in map(fluid, FLUIDS) if each is not WATER or hottest > 450]
        if form in ("supercritical", "transcritical"):
            temperature = hottest - rng.uniform(10, 25)
            if form == "transcritical":
                substance, pressure, self.coldest = fluid("CO2"), rng.uniform(110e5, 200e5), rng.uniform(291, 299)
            else:
                fluids = [
                    each for each in fluids if each.critical_temperature + 15 < temperature < each.max_temperature
                ]
                require(fluids)
                substance = rng.choice(fluids)
                pressure = substance.critical_pressure * rng.uniform(1.1, 1.4)
            enthalpy = substance.enthalpy(pressure, temperature)
        else:
            share = rng.uniform(0.7, 0.85) if is_latent or form == "trilateral" else rng.uniform(0.45, 0.72)
            boiling = min(self.coldest + share * (hottest - self.coldest), hottest - 12)
            superheat = rng.uniform(2, min(25, hottest - boiling - 8)) if form == "superheated" else 0
            limits = {each: min(each.critical_temperature - 10, each.max_temperature - 30) for each in fluids}
            require(fluids := [each for each in fluids if boiling < limits[each]])
            substance = rng.choice(fluids)
            pressure = substance.boiling_pressure(boiling)
            enthalpy = substance.near_dome(pressure, int(form != "trilateral"), superheat)
            role = "peak" if hottest < substance.critical_temperature and not is_latent else role
        live = sheet.choose(sheet.stream(substance, 1.0, pressure, enthalpy), "pressure", role)
        return sheet.choose(live, "state")

    def _heat(self, feed, live, pieces):
        """Cut the heating of ``feed`` into at most so many demands: at or near the dome's edges, or anywhere."""
        sheet, rng, substance = self.sheet, self.sheet.rng, feed.fluid
        span, cuts = live.enthalpy - feed.enthalpy, []
        require(span > 1e4)
        edges = [(0, rng.choice([0, -rng.uniform(1, 8)])), (1, 0)] if live.has_dome else []
        options = [(substance.near_dome(live.pressure, *edge), edge) for edge in edges if rng.random() < 0.85]
        for enthalpy, edge in options + [(feed.enthalpy + rng.uniform(0.1, 0.9) * span, None) for _ in range(6)]:
            others = [feed.enthalpy, live.enthalpy, *(cut for cut, _ in cuts)]
            is_clear = min(abs(enthalpy - other) for other in others) > (0.012 if edge else 0.08) * span
            if len(cuts) < pieces - 1 and is_clear and feed.enthalpy < enthalpy < live.enthalpy:
                cuts.append((enthalpy, edge))
        streams = [feed]
        for k, (enthalpy, edge) in enumerate(sorted(cuts), 1):
            pressure = feed.pressure + (live.pressure - feed.pressure) * k / (len(cuts) + 1)
            cut = sheet.like(
                feed, pressure=pressure, enthalpy=substance.near_dome(pressure, *edge) if edge else enthalpy
            )
            streams.append(sheet.choose(cut, "state", "condition"))
        sheet.features.add(f"heater_in_{len(streams)}")
        for inlet, outlet in pairwise([*streams, live]):
            boils = outlet.has_dome and outlet.quality > 1 - 1e-7 and inlet.quality < 0.99
            is_evaporator = boils and sheet.chance(0.5, "evaporator")
            self.demands.append(Demand("heater", inlet, outlet, "Evaporator" if is_evaporator else "HeatExchanger"))

    def _onward(self, vapour, pressure, stations, drains):
        return stations[0](vapour, pressure, stations[1:], drains)

    def _partly_expanded(self, vapour, stations):
        share = self.sheet.rng.uniform(0.7, 1.2) / (len(stations) + 1)
        pressure = vapour.pressure * (self.condensing / vapour.pressure) ** share
        if self.condensing < 0.5 * vapour.fluid.critical_pressure:
            pressure = min(pressure, 0.75 * vapour.fluid.critical_pressure)
        return self.sheet.choose(expand(self.sheet, vapour, pressure), "pressure")

    def _condense(self, vapour, pressure, stations, drains):
        sheet = self.sheet
        exhaust = cooled = expand(sheet, vapour, self.condensing)
        superheat = exhaust.temperature - exhaust.boiling
        recuperates = superheat > 16 and sheet.chance(0.55, "recuperator")
        if recuperates:
            lower = exhaust.pressure - sheet.loss(exhaust.pressure)
            left = sheet.rng.uniform(0.35, 0.7) * superheat + 3
            cooled = sheet.like(exhaust, pressure=lower, enthalpy=exhaust.fluid.near_dome(lower, 1, left))
        liquid = condense(sheet, sheet.mix([cooled, *drains]), self.is_cascade)
        if not recuperates:
            return sheet.machine("Pump", liquid, pressure)
        loss = sheet.loss(pressure)
        feed = sheet.take("recuperator", sheet.machine("Pump", liquid, pressure + loss), exhaust, cooled, loss)
        feed.pressure = pressure
        return feed

    def _reheat(self, vapour, pressure, stations, drains):
        sheet, cool = self.sheet, self._partly_expanded(vapour, stations)
        temperature = min(self.hottest - sheet.rng.uniform(12, 25), cool.temperature + 40)
        require(cool.temperature + 4 < temperature < cool.fluid.max_temperature)
        warm = sheet.like(cool, pressure=cool.pressure - sheet.loss(cool.pressure))
        warm.enthalpy = warm.fluid.enthalpy(warm.pressure, temperature)
        if sheet.chance(0.2, "fired_reheater"):
            sheet.passage("Heater", "reheater", cool, warm)
        else:
            self.demands.append(Demand("reheater", cool, warm))
        return self._onward(sheet.choose(warm, "state"), pressure, stations, drains)

    def _admit(self, vapour, pressure, stations, drains):
        """A second pressure level, whose vapour joins the first's between two turbines."""
        sheet, rng, exhaust = self.sheet, self.sheet.rng, self._partly_expanded(vapour, stations)
        substance, low = exhaust.fluid, exhaust.pressure
        enthalpy = substance.near_dome(low, 1, rng.choice([0, rng.uniform(2, 8)]))
        admitted = sheet.choose(
            sheet.like(exhaust, flow=exhaust.flow * rng.uniform(0.3, 0.8), enthalpy=enthalpy), "state"
        )
        feed = self._onward(sheet.mix([exhaust, admitted]), low + sheet.loss(low), stations, drains)
        warm = substance.near_dome(feed.pressure, 0, rng.choice([0, -rng.uniform(1, 5)]))
        if warm > feed.enthalpy + 1e4 and sheet.chance(0.6, "shared_preheater"):
            self.demands.append(Demand("preheater", feed, feed := sheet.like(feed, enthalpy=warm)))
            sheet.choose(feed, "state", "condition")
        high, boiled = sheet.split(feed, [exhaust.flow, admitted.flow], role=None)
        self._heat(boiled, admitted, 1)
        return sheet.machine("Pump", high, pressure)

    def _open_feed_heater(self, vapour, pressure, stations, drains):
        sheet, whole = self.sheet, self._partly_expanded(vapour, stations)
        with sheet.part() as scale:
            feed = self._onward(rest := sheet.like(whole, flow=1.0), whole.pressure, stations, [])
        warm = whole.fluid.near_dome(whole.pressure, 0, sheet.rng.choice([0, 0, -sheet.rng.uniform(1, 5)]))
        surplus = sum(each.flow * (each.enthalpy - warm) for each in [whole, *drains])
        scale(surplus / (whole.enthalpy - feed.enthalpy))
        require(rest.flow < 0.98 * whole.flow)
        sheet.splitter(whole, [rest, bleed := sheet.like(whole, flow=whole.flow - rest.flow)])
        return sheet.machine("Pump", sheet.choose(sheet.mix([feed, bleed, *drains]), "state", "condition"), pressure)

    def _closed_feed_heater(self, vapour, pressure, stations, drains):
        """Its drain is pumped into the feed, or throttled to the next open feed heater or the condenser."""
        sheet, rng, whole = self.sheet, self.sheet.rng, self._partly_expanded(vapour, stations)
        substance, loss = whole.fluid, sheet.loss(pressure)
        drained = substance.near_dome(whole.pressure, 0, rng.choice([0, -rng.uniform(1, 5)]))
        room = (drained - substance.near_dome(self.condensing, 0)) / len(stations)
        share = rng.uniform(0.25, 0.6) * room / (whole.enthalpy - drained)
        rest, bleed = sheet.split(whole, [1 - share, share], role=rng.choice([None, "decision"]))
        drain = sheet.choose(sheet.like(bleed, enthalpy=drained), "state", "condition")
        is_pumped = sheet.chance(0.4, "drain_pump")
        feed = self._onward(rest, pressure + loss, stations, drains if is_pumped else [*drains, drain])
        feed = sheet.take("feed_heater", feed, bleed, drain, loss)
        feed.pressure = pressure
        return sheet.mix([feed, sheet.machine("Pump", drain, pressure)]) if is_pumped else feed


def capacity(hot, demands, pinch):
    """The most by which demands in series can be scaled, if ``hot`` is to stay about ``pinch`` above them."""
    above, most = 0.0, float("inf")
    for demand in demands:
        side = curve(demand.inlet.fluid, demand.inlet.state, demand.outlet.state)
        nodes = [values.reshape(-1, DENSE + 1)[:, :: DENSE // 6].ravel().tolist() for values in side[:2]]
        for position, temperature in zip(*nodes, strict=True):
            if (duty := above + (1 - position) * demand.duty) > 0:
                available = hot.enthalpy - hot.fluid.enthalpy(hot.pressure, temperature + pinch)
                most = min(most, hot.flow * available / duty)
        above += demand.duty
    return most


def serve(sheet, hot, demands, loss=None):
    """Pass ``hot`` through the demands in series, and return it. Any of them may be two exchangers side by side."""
    for name, inlet, outlet, kind in demands:
        if loss is None and inlet.pressure == outlet.pressure and sheet.chance(0.06, "parallel_exchangers"):
            share = sheet.rng.uniform(0.35, 0.65)
            colds = sheet.split(inlet, [share, 1 - share], "condition")
            hots = sheet.split(hot, [share * sheet.rng.uniform(0.96, 1.04), 1 - share], "condition")
            warms = [sheet.like(cold, enthalpy=outlet.enthalpy) for cold in colds]
            sheet.choose(warms[0], "state", "condition")
            hot = sheet.mix([sheet.give(name, *each, kind) for each in zip(hots, colds, warms, strict=True)])
            sheet.mix(warms, outlet)
        else:
            hot = sheet.give(name, hot, inlet, outlet, kind, loss)
    return hot


def binary(sheet, hot, floor=None, is_plain=False):
    """A cycle on a stream of brine or steam, which is returned no colder than any ``floor``."""
    is_latent = hot.has_dome and hot.quality > 0.05
    with sheet.part() as scale:
        demands = Cycle(sheet, hot.boiling if is_latent else hot.temperature, is_latent, is_plain).demands
    pinch, reheaters = sheet.rng.uniform(3, 10), [each for each in demands if each.name == "reheater"]
    groups = [demands]
    if reheaters and sheet.chance(0.6, "parallel_reheater"):
        groups = [[each for each in demands if each not in reheaters], reheaters]
    capacities = [capacity(hot, group, pinch) for group in groups]
    require(min(capacities) > 0)
    factor = 1 / sum(1 / each for each in capacities)
    if floor is not None:
        most = hot.flow * (hot.enthalpy - hot.fluid.enthalpy(hot.pressure, floor)) / sum(d.duty for d in demands)
        factor = min(factor, most)
    scale(factor)
    branches = sheet.split(hot, [1 / each for each in capacities], role=None) if len(groups) > 1 else [hot]
    return sheet.mix([serve(sheet, branch, group) for branch, group in zip(branches, groups, strict=True)])


def steam_and_brine(sheet, steam, brine):
    """A cycle that steam boils and brine preheats, with or without the condensate. Returns the brine."""
    with sheet.part() as scale:
        *boiling, preheating = Cycle(sheet, steam.boiling, is_latent=sheet.chance(0.5), must_boil=True).demands
    require(boiling)
    drained = WATER.near_dome(steam.pressure, 0, sheet.rng.choice([0, -sheet.rng.uniform(1, 8)]))
    scale(steam.flow * (steam.enthalpy - drained) / sum(each.duty for each in boiling))
    condensate = sheet.choose(serve(sheet, steam, boiling, loss=0.0), "state", "condition")
    return serve(sheet, sheet.mix([brine, condensate]) if sheet.chance(0.5) else brine, [preheating])
