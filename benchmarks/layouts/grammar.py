"""Productions for whole plants: resources, the uses of brine and of steam, and heat pumps.

    plant  = liquid brine | flashing brine | steam | steam and brine | heat pump
    brine  = cycle [brine] | flash [brine] | water loop | offtake | (brine, brine, ...) rejoined [brine]
    steam  = turbines and a condenser | turbine and a cycle | cycle

``cycles.py`` has the productions of a cycle.
"""

from cycles import binary, condense, expand, steam_and_brine
from fluids import fluid
from sheet import WATER, ZERO_CELSIUS, require

FAMILIES = {"binary": 46, "flash": 22, "steam": 7, "steam_and_brine": 9, "heat_pump": 16}
REFRIGERANTS = ("Ammonia", "Isobutane", "n-Butane", "Propane", "R134a", "R245fa", "R1234ze(E)", "R1233zd(E)")


def plant(sheet, family):
    rng = sheet.rng
    if family == "heat_pump":
        heat_pump(sheet)
    elif family == "binary":
        brine = liquid_source(sheet, 105, 210)
        if sheet.chance(0.1, "two_sources"):
            brine = sheet.mix([brine, liquid_source(sheet, 105, 170, brine.pressure * rng.choice([1, 1.3]))])
        reinject(sheet, use_brine(sheet, brine))
    elif family == "flash":
        feed = wet_source(sheet) if sheet.chance(0.5, "two_phase_feed") else liquid_source(sheet, 190, 290)
        if sheet.chance(0.1, "two_sources"):
            feed = sheet.mix([feed, wet_source(sheet)])
        brine = flash(sheet, feed, rng.choice([1, 1, 2, 2, 2, 3, 3]))
        if brine.temperature > 375 and sheet.chance(0.4, "bottoming"):
            brine = use_brine(sheet, brine, is_plain=True)
        reinject(sheet, brine)
    elif family == "steam":
        use_steam(sheet, [steam_source(sheet)])
    elif sheet.chance(0.3, "two_sources"):
        steam = steam_source(sheet)
        steam_and_brine(sheet, steam, liquid_source(sheet, 140, 170, steam.pressure * 2, 10 * steam.flow))
    else:
        reinject(sheet, steam_and_brine(sheet, *sheet.separate(wet_source(sheet, 0.05, 0.2))))


def _source(sheet, kind, name, flow, pressure, enthalpy, **options):
    stream = sheet.source(kind, name, sheet.stream(WATER, flow, pressure, enthalpy), **options)
    return sheet.choose(stream, "flow", "condition")


def liquid_source(sheet, low, high, pressure=None, flow=None):
    rng = sheet.rng
    temperature = ZERO_CELSIUS + rng.uniform(low, high)
    pressure = pressure or max(WATER.boiling_pressure(temperature) * rng.uniform(1.3, 2.2), 4e5)
    require(pressure > 1.2 * WATER.boiling_pressure(temperature))
    flow = flow or 10 ** rng.uniform(1.2, 2.7)
    return _source(sheet, "BrineSource", "brine", flow, pressure, WATER.enthalpy(pressure, temperature))


def wet_source(sheet, low=0.08, high=0.4):
    pressure = sheet.rng.uniform(6e5, 20e5)
    enthalpy = WATER.near_dome(pressure, sheet.rng.uniform(low, high))
    flow = 10 ** sheet.rng.uniform(1.5, 2.7)
    return _source(sheet, "BrineSource", "brine", flow, pressure, enthalpy, phases={"outlet": None})


def steam_source(sheet):
    pressure, superheat = sheet.rng.uniform(4e5, 14e5), sheet.rng.choice([0, sheet.rng.uniform(3, 40)])
    enthalpy, flow = WATER.near_dome(pressure, 1, superheat), 10 ** sheet.rng.uniform(0.8, 2)
    return _source(sheet, "SteamSource", "steam", flow, pressure, enthalpy, saturated=not superheat)


def reinject(sheet, brine):
    if brine.quality < 1e-7 and sheet.chance(0.12, "injection_pump"):
        sheet.choose(sheet.machine("Pump", brine, brine.pressure + sheet.rng.uniform(5e5, 30e5)), "pressure", "given")


def use_brine(sheet, brine, is_plain=False):
    """Returns the cooled brine. A plain use has few units, so that several can be combined."""
    rng, temperature, is_rich = sheet.rng, brine.temperature, not is_plain
    use = sheet.pick(
        one_cycle=10,
        then_offtake=1.5 * (temperature > 390),
        in_series=2.5 * (is_rich and temperature > 410),
        in_parallel=2.5 * is_rich,
        water_loop=1.6 * (is_rich and temperature > 390),
    )
    if use == "one_cycle":
        return binary(sheet, brine, is_plain=is_plain)
    if use == "then_offtake":
        return offtake(sheet, binary(sheet, brine, ZERO_CELSIUS + rng.uniform(72, 90), is_plain))
    if use == "in_series":
        brine = binary(sheet, brine, temperature - rng.uniform(0.25, 0.4) * (temperature - 310), sheet.chance(0.7))
        return use_brine(sheet, brine, is_plain=True)
    if use == "water_loop":
        return water_loop(sheet, brine)
    first, *others = sheet.split(brine, [rng.uniform(1, 2.5) for _ in range(rng.choice([2, 2, 2, 3]))])
    cooled = [binary(sheet, first, is_plain=sheet.chance(0.7))]
    cooled += [offtake(sheet, each) if sheet.chance(0.35) else binary(sheet, each, is_plain=True) for each in others]
    return sheet.mix(cooled) if sheet.chance(0.8, "rejoined") else cooled[0]


def offtake(sheet, brine):
    rng, returning = sheet.rng, ZERO_CELSIUS + sheet.rng.uniform(30, 50)
    supply = min(returning + rng.uniform(20, 45), brine.temperature - rng.uniform(4, 10))
    cooled = sheet.like(brine, pressure=brine.pressure - sheet.loss(brine.pressure))
    cooled.enthalpy = WATER.enthalpy(cooled.pressure, returning + rng.uniform(3, 15))
    sheet.choose(sheet.water_cooled("offtake", brine, cooled, returning, supply, "HeatOfftake"), "state", "condition")
    sheet.features.add("offtake")
    return cooled


def water_loop(sheet, brine):
    """A closed loop of clean water carries the brine's heat to a cycle."""
    rng, temperature = sheet.rng, brine.temperature - sheet.rng.uniform(4, 10)
    pressure = WATER.boiling_pressure(temperature) * rng.uniform(1.5, 2) + 2e5
    hot = sheet.stream(WATER, brine.flow * rng.uniform(0.85, 1.02), pressure, WATER.enthalpy(pressure, temperature))
    sheet.choose(sheet.choose(hot, "pressure", "given"), "state")
    pumped = sheet.machine("Pump", binary(sheet, hot, is_plain=sheet.chance(0.7)), pressure + rng.uniform(0.5e5, 2e5))
    return sheet.give("loop_heater", brine, pumped, hot)


def flash(sheet, feed, stages):
    """Returns the last separator's brine."""
    rng, steams, heating = sheet.rng, [], None
    sheet.features.add(f"flash_{stages}")
    for stage in range(stages):
        if stage or feed.quality < 0.05 or sheet.chance(0.6):
            boiling = feed.temperature - rng.uniform(0.7, 1.1) * (feed.temperature - 335) / (stages - stage + 1)
            feed = sheet.choose(sheet.throttle(feed, WATER.boiling_pressure(boiling)), "pressure", "peak")
        steam, feed = sheet.separate(feed)
        steams.append(steam)
        if stage == 0 and stages > 1 and sheet.chance(0.3, "interstage_heating"):
            cooled = sheet.like(feed, enthalpy=feed.enthalpy - steam.flow / feed.flow * rng.uniform(2e4, 5e4))
            heating, feed = (feed, cooled), cooled
    use_steam(sheet, steams, heating)
    return feed


def use_steam(sheet, steams, heating=None):
    """Steam at falling pressures. ``heating`` is brine, before and after it heats the steam of the second."""
    rng, (steam, *lower), exhausts = sheet.rng, steams, []
    if not lower and sheet.chance(0.15, "steam_heated_cycle"):
        binary(sheet, steam)
        return
    if sheet.chance(0.2, "fired_superheater"):
        hot = sheet.like(steam, pressure=steam.pressure - sheet.loss(steam.pressure))
        hot.enthalpy = WATER.enthalpy(hot.pressure, steam.temperature + rng.uniform(20, 130))
        steam = sheet.choose(sheet.passage("Heater", "superheater", steam, hot), "state", "condition")
    is_cascade = steams[-1].pressure > 3e5 and sheet.chance(0.25, "cascade")
    last = rng.uniform(1.05e5, 1.6e5) if is_cascade else WATER.boiling_pressure(sheet.air.ambient + rng.uniform(22, 35))
    for admitted in lower:
        if heating:
            admitted, heating = sheet.take("interstage_heater", admitted, *heating, 0.0), None
        if sheet.chance(0.3, "separate_turbines"):
            exhausts.append(sheet.machine("Turbine", admitted, last))
        else:
            steam = sheet.mix([expand(sheet, steam, admitted.pressure), admitted])
    exhaust = sheet.mix([expand(sheet, steam, last), *exhausts])
    reinject(sheet, condense(sheet, exhaust, is_cascade))


def heat_pump(sheet):
    """One or two stages between tepid brine and a heat network. It is designed for 1 kg/s of suction, then scaled."""
    rng, source = sheet.rng, sheet.rng.uniform(25, 60) + ZERO_CELSIUS
    supply, boiling = source + rng.uniform(20, 45), source - rng.uniform(13, 22)
    condensing = supply + rng.uniform(2, 7)
    require(fluids := [each for each in map(fluid, REFRIGERANTS) if each.critical_temperature > condensing + 12])
    substance = rng.choice(fluids)
    low, high = substance.boiling_pressure(boiling), substance.boiling_pressure(condensing)
    middle = (low * high) ** 0.5 * rng.uniform(0.9, 1.1)
    stages = sheet.pick(one_stage=4, flash_tank=4, intercooler=2)
    with sheet.part() as scale:
        superheat = rng.choice([0, rng.uniform(3, 9), rng.uniform(3, 9)])
        suction = vapour = sheet.choose(
            sheet.stream(substance, 1.0, low, substance.near_dome(low, 1, superheat)), "state"
        )
        outlet = high - sheet.loss(high)
        subcooled = substance.near_dome(outlet, 0, rng.choice([0, -rng.uniform(2, 10)]))
        liquid = condensate = sheet.choose(sheet.stream(substance, 1.0, outlet, subcooled), "state")
        if stages == "flash_tank":
            condensate.flow = 1 / (1 - substance.quality(middle, subcooled))
            flashed, liquid = sheet.separate(sheet.choose(sheet.throttle(condensate, middle), "pressure"))
        if sheet.chance(0.4, "internal_exchanger"):
            warm = vapour.temperature + rng.uniform(0.3, 0.7) * (liquid.temperature - vapour.temperature)
            suction = sheet.choose(sheet.like(vapour, enthalpy=substance.enthalpy(low, warm)), "state")
            liquid = sheet.give("internal_exchanger", liquid, vapour, suction)
        if stages != "one_stage":
            suction = sheet.machine("Compressor", suction, middle)
            if stages == "flash_tank":
                suction = sheet.mix([suction, flashed])
            else:
                require((excess := sheet.choose(suction, "pressure").temperature - suction.boiling) > 6)
                cooled = sheet.like(suction, enthalpy=substance.near_dome(middle, 1, rng.uniform(0.3, 0.7) * excess))
                suction = sheet.choose(sheet.passage("Cooler", "intercooler", suction, cooled), "state")
        discharge = sheet.machine("Compressor", suction, high)
        require(
            min(suction.quality, discharge.quality) > 1 - 1e-7 and discharge.temperature < substance.max_temperature
        )
        returning = min(supply - rng.uniform(10, 25), condensate.temperature - 4)
        warm = sheet.water_cooled("condenser", discharge, condensate, returning, supply, "HeatOfftake")
        wet = sheet.throttle(liquid, low + sheet.loss(low))
    scale(10 ** rng.uniform(5.7, 7.2) / (discharge.flow * (discharge.enthalpy - condensate.enthalpy)))
    sheet.choose(sheet.choose(warm, "state", "condition").ends["from"][0], "duty", "condition")
    flow = wet.flow * (vapour.enthalpy - wet.enthalpy) / (4180 * rng.uniform(0.4, 0.75) * (source - boiling))
    brine = liquid_source(sheet, source - ZERO_CELSIUS, source - ZERO_CELSIUS, flow=flow)
    sheet.give("evaporator", brine, wet, vapour, "Evaporator" if sheet.chance(0.4, "evaporator") else "HeatExchanger")
    for stream in (vapour, discharge):
        if sheet.chance(0.5):
            sheet.choose(stream, "pressure")
