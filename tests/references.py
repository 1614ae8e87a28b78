"""Each published case as fumarole states it. The tests and the manual's validation page both run these."""

import csv

import numpy as np
from CoolProp.CoolProp import PropsSI

import fumarole
from fumarole import examples
from support import DATA, FOR_POWER, C, brine, case, fitted, published, ten_wells, textbook, values

GENGEO = published("gengeo.json")
# genGEO's least-cost boiling temperature and pinch, by the brine's temperature
ORC_TABLE = {
    "R245fa": [(80, 54.4, 5.2), (100, 66.2, 6.1), (120, 78.4, 7.0)],
    "R600a": [(140, 93.7, 8.4), (150, 102.5, 9.0), (155, 107.7, 9.6)],
}
TABLED_ORC = {"plant.evaporation_temperature": "66.2 degC", "plant.pinch": "6.1 K"}  # its row for 100 degC
PROJECT = fitted(
    150, depth="5000 ft", flow_per_well="110 kg/s", pump_depth="1000 ft", injection_pressure_rise="100 psi"
) | {"finance": {"fixed_charge_rate": 0.1}}
FIGURE_15 = fitted(220, "by_temperature", "battye", "70 MW", cost="0 USD") | {
    "site": {"air_temperature": "25 degC"},
    "costing": {"currency": "AUD", "exchange_rate": 0.9},
}
LOOP_KEYS = {
    "mass_flow_kg_s": ("resource.flow", "kg/s"),
    "injection_temperature_C": ("resource.injection_temperature", "degC"),
    "vertical_depth_m": ("resource.depth", "m"),
    "lateral_length_m": ("resource.lateral_length", "m"),
    "borehole_diameter_m": ("resource.diameter", "m"),
    "lateral_diameter_m": ("resource.lateral_diameter", "m"),
    "lateral_spacing_m": ("resource.lateral_spacing", "m"),
    "lateral_fan_out_length_m": ("resource.fan_out", "m"),
    "gradient_K_m": ("rock.gradient", "K/m"),
    "rock_conductivity_W_mK": ("rock.conductivity", "W/m/K"),
    "turbine_outlet_pressure_bar": ("plant.exhaust_pressure", "bar"),
    "precooling_drop_K": ("plant.precooling", "K"),
}


def loop_keys(inputs):
    changes = {key: f"{inputs[name]} {unit}" for name, (key, unit) in LOOP_KEYS.items() if name in inputs}
    names = {"configuration": "shape", "fluid": "fluid", "number_of_laterals": "laterals"}
    return changes | {f"resource.{key}": inputs[name] for name, key in names.items() if name in inputs}


def published_loop(inputs, economics):
    is_heat, is_water = economics["use"] == "heat", inputs["fluid"] == "Water"
    kind = "heat" if is_heat else "binary" if is_water else "co2_turbine"
    result = fumarole.run(
        examples.path("closed_loop_heat"), loop_keys(inputs | economics["cycle"]) | {"plant.kind": kind}
    )
    summary = values(result.summary)
    found = {
        "mean_outlet_temperature_C": summary["production_temperature"],
        "mean_outlet_pressure_bar": summary["production_pressure"],
        "mean_heat_kW": sum(point.weight * point.equipment["loop"]["heat"].value for point in result.points),
        "drilling_cost_MUSD": result.costs["wells"].value / 1e6,
        "plant_cost_MUSD": result.costs["plant"].value / 1e6,
        "mean_om_kUSD_yr": sum(values(result.yearly_costs).values()) / 1e3,
        "lcoh_USD_MWh": summary.get("lcoh"),
        "lcoe_USD_MWh": summary.get("lcoe"),
        "mean_net_power_kW": summary.get("net_power"),
    }
    return result, found


def thesis(wells=range(1, 11), exhaust=0.1, **plant):
    field = {"kind": "steamfield", "wells": ten_wells(wells)}
    return textbook(field, "flash", turbine_efficiency=0.82, exhaust_pressure=f"{exhaust} bar", **plant)


def dipippo():
    """Each row's separator temperature, with its gross kW and ours."""
    loaded = fumarole.load(textbook(brine(240), "flash", exhaust_pressure="0.12352 bar"))
    for row in csv.DictReader((DATA / "dipippo_single_flash.csv").read_text().splitlines()[1:]):
        pressure = PropsSI("P", "T", float(row["separator_degC"]) + C, "Q", 0, "Water")
        loaded.update({"plant.separator_pressure": f"{pressure} Pa", "resource.flow": f"{row['flow_kg_s']} kg/s"})
        yield row["separator_degC"], 1000 * float(row["gross_MW"]), loaded.solve()["gross_power"]


def sam_flash(run):
    resource = brine(run["celsius"], run["flow_kg_s"], cost="0 USD")
    changes = {"costing.year": 2004, "cooling.pinch": "7.5 degF", "cooling.range": "25 degF"}
    return fumarole.run(case(resource, "flash", stages=run["stages"], exhaust_pressure="0.08 bar"), FOR_POWER | changes)


def cycle(celsius, fluid, **plant):
    plant = {"pinch": "5 K", "superheat": "0 K", "condensing_temperature": "30 degC", **plant}
    plant = {key: value for key, value in plant.items() if value is not None}
    return textbook(brine(celsius, 100, pressure="20 bar"), "binary", working_fluid=fluid, **plant)


def checked_optimum(inputs):
    low, high = inputs["evaporation_pressure_bounds_bar"]
    changes = {"plant.evaporation_pressure": {"min": f"{low} bar", "max": f"{high} bar"}}
    if inputs["recuperator_cold_end_difference_K"]:
        changes |= {"plant.recuperator_approach": "5 K", "limits.reinjection_temperature": {"min": "75 degC"}}
    return fumarole.run(cycle(inputs["brine_temperature_C"], inputs["working_fluid"]), changes)


def chena():
    plant = {"working_fluid": "R134a", "evaporation_pressure": "16 bar", "superheat": "4.3 K"}
    plant |= {"working_fluid_flow": "12.17 kg/s", "turbine_efficiency": 0.8, "generator_efficiency": 0.96}
    condensing = PropsSI("T", "P", 4.39e5, "Q", 0, "R134a")
    source = case(brine(73.33, 33.39, pressure="3 bar"), "binary", condensing_temperature=f"{condensing} K", **plant)
    result = fumarole.run(source | {"cooling": {"kind": "water", "water_temperature": "4.44 degC", "range": "5.56 K"}})
    duties = {f"{unit}_kW": result.equipment[unit]["duty"].value for unit in ("heater", "condenser")}
    return {"gross_kW": result["gross_power"], **duties}


def methanol_unit(entry):
    """Gross and net kW. It boils 10 K below the wellhead, and its fans take 0.043 of the condenser's duty.

    Its flow is set by a 10 K pinch at the bubble point, or else by a 35 degC outlet. The second leaves less than
    10 K inside the preheater, so there the pinch is free.
    """
    inputs = entry["inputs"]
    boiling = PropsSI("T", "P", inputs["wellhead_bar"] * 1e5, "Q", 0, "Water") - 10
    plant = {"working_fluid": "Methanol", "pinch": "10 K", "superheat": "0 K", "condensing_temperature": "25 degC"}
    plant |= {"wellhead_pressure": f"{inputs['wellhead_bar']} bar", "evaporation_temperature": f"{boiling} K"}
    source = textbook({"kind": "steamfield", "wells": ten_wells(inputs["wells"])}, "binary", **plant)
    by_outlet = {"plant.pinch": {}, "limits.reinjection_temperature": {"min": "35 degC"}}
    result = fumarole.run(source, by_outlet if entry["binding_limit"] == "cold end" else {})
    return result["gross_power"], result["net_power"] - 0.043 * result.equipment["condenser"]["duty"].value


def gengeo(name):
    inputs, expected = GENGEO[name]["inputs"], GENGEO[name]["expected"]
    changes = {
        "resource.pattern": inputs["well_pattern"],
        "resource.depth": f"{inputs['depth_m']} m",
        "resource.transmissivity": f"{inputs['transmissivity_mD_m']} mD*m",
        "resource.age": inputs["time_years"],
        "rock.gradient": f"{inputs['gradient_K_per_m']} K/m",
        "cooling.kind": f"fitted_{inputs['tower']}",
        "cooling.approach": f"{inputs['approach_K']} K",
        "finance.capacity_factor": inputs["capacity_factor_fraction"],
    }
    if "pair_flow_kg_per_s" in inputs:
        changes["resource.flow"] = f"{inputs['pair_flow_kg_per_s']} kg/s"
    if "boil_C" in expected:
        brine, _, pinches = zip(*ORC_TABLE[inputs["orc_fluid"]], strict=True)
        changes["plant.working_fluid"] = inputs["orc_fluid"]
        changes["plant.evaporation_temperature"] = f"{expected['boil_C']['value']} degC"
        changes["plant.pinch"] = f"{np.interp(expected['wellhead_C']['value'], brine, pinches)} K"
    return fumarole.load(examples.path(f"gengeo_{inputs['geofluid'].lower()}"), changes), expected


def as_gengeo(result):
    unit = {name: values(figures) for name, figures in result.equipment.items()}
    costs, pump = values(result.costs), unit.get("production_pump") or unit["injection_pump"]
    return {
        "pair_flow_kg_per_s": result["resource.flow"],
        "wellhead_C": result["production_temperature"],
        "wellhead_MPa": result["production_pressure"] / 10,
        "reservoir_pressure_drop_MPa": unit["reservoir"]["pressure_drop"] / 10,
        "turbine_kW": result["gross_power"],
        "net_power_kW": result["net_power"],
        "reinjection_C": result["reinjection_temperature"],
        "boil_C": unit.get("heater", {}).get("evaporation_temperature"),
        "production_pump_kW": pump["power"],
        "co2_pump_kW": pump["power"],
        "pump_rise_MPa": (pump["pressure_rise"] - unit.get("bottom_valve", {}).get("pressure_drop", 0)) / 10,
        "tower_usd": costs["cooling_tower"] / 3.09725,
        "plant_usd": result["capital_cost"] - costs["wells"] - costs["piping"],
        "capital_brownfield_usd": result["capital_cost"],
        "lcoe_brownfield_usd_per_MWh": result["lcoe"],
    }


def getem_project():
    result = fumarole.run(PROJECT)
    costs, project = values(result.costs), values(result.equipment["project"])
    found = {f"{item}_usd": cost for item, cost in costs.items()} | project
    found |= {
        "flow_kg_s": result["resource.flow"],
        "well_usd": project["well_cost"],
        "development_wells_usd": costs["wells"],
        "total_with_contingency_usd": result["capital_cost"],
        "sales_kW": result["net_power"],
        "capital_part_of_lcoe_cents_per_kWh": sum(result.levelised_costs[item].value for item in costs) / 10,
    }
    return result, found


def figure_15():
    points = {"cost_points": [{"exergy": "176 kJ/kg", "plant": "459 USD/kW"}], "cost_points_size": "70 MW"}
    costing = points | {"inflation_factor": 1.4, "recuperation": False}  # the figure's cost includes it
    result = fumarole.run(FIGURE_15, {f"costing.{key}": value for key, value in costing.items()})
    plant, money = values(result.equipment["plant"]), result.converted["summary"]
    found = {
        "exergy_kJ_kg": plant["exergy"],
        "equal_exergy_resource_C": plant["equal_temperature"],
        "effectiveness_kJ_kg": plant["effectiveness"],
        "utilisation": plant["utilisation"],
        "flow_kg_s": result["resource.flow"],
        "aud_per_kW": money["specific_cost"].value,
        "total_Maud": money["capital_cost"].value / 1e6,
    }
    return result, found
