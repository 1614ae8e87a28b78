from itertools import product

import numpy as np
import pytest
from click.testing import CliRunner

import fumarole
from fumarole import InputError, SolveError, examples
from fumarole.app.cli import main
from fumarole.studies import build_database
from support import published

HEAT = examples.path("closed_loop_heat")
HELD = {"gradient": "60 K/km", "diameter": "0.2159 m", "injection_temperature": "60 degC", "conductivity": "3 W/m/K"}
AXES = {"flow": [5, 20, 50, 75, 100], "lateral_length": [2000, 9000, 20000], "depth": [3000, 4000]}
UNITS = {"flow": "kg/s", "lateral_length": "m", "depth": "m"}


def point(*numbers):
    return {name: f"{number} {unit}" for (name, unit), number in zip(UNITS.items(), numbers, strict=True)}


def resource(keys):
    return {f"resource.{name}": value for name, value in keys.items()}


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    grid = HELD | {name: [f"{number} {UNITS[name]}" for number in axis] for name, axis in AXES.items()}
    return build_database(tmp_path_factory.mktemp("loops") / "loops.h5", grid, progress=False)


@pytest.mark.parametrize(("shape", "fluid"), list(product(["u_loop", "coaxial"], ["water", "CO2"])))
def test_the_table_agrees_with_the_pyomo_unit(database, shape, fluid):
    loaded = fumarole.load(HEAT, resource({"shape": shape, "fluid": fluid}))
    for design in (point(5, 2000, 3000), point(20, 9000, 4000)):
        loaded.update(resource(design))
        history = database.history(shape, fluid, **design)
        for each in loaded.solve().points:
            for key, figure in history.at(each.equipment["loop"]["age"].value).items():
                if key.startswith("production"):
                    assert figure.value == pytest.approx(each.summary[key].value, abs=0.15)


@pytest.mark.parametrize(("sold", "key"), [("heat", "lcoh"), ("power", "lcoe")])
def test_the_optimiser_is_no_worse_than_the_best_of_the_grid(database, sold, key):
    histories = [database.history("u_loop", "water", **point(*each)) for each in product(*AXES.values())]
    if sold == "power":
        histories = [each for each in histories if each["production_temperature"].min() > 100]
    output = "heat" if sold == "heat" else "exergy_gain"
    histories.sort(key=lambda h: (2 * h._values["depth"] + h._values["lateral_length"]) / np.mean(h[output]))
    best = min(history.cost(sold)[key] for history in histories[:3])
    bounds = {k: {"min": f"{axis[0]} {UNITS[k]}", "max": f"{axis[-1]} {UNITS[k]}"} for k, axis in AXES.items()}
    result = fumarole.run(HEAT, resource(bounds) | ({"plant.kind": "binary"} if sold == "power" else {}))
    assert 0.9 * best < result[key] <= best


def test_a_point_is_costed_as_in_the_paper(database):
    history = database.history("u_loop", "water", **point(20, 9000, 3000))
    known = next(iter(published("closed_loops.json").values()))
    lcoh = known["economics"][0]["expected"]["lcoh_USD_MWh"]
    result = history.cost()
    assert result["lcoh"] == pytest.approx(lcoh["value"], rel=lcoh["rel"])
    assert not result.unused
    with pytest.raises(InputError, match=r"resource\.flow cannot be changed"):
        history.cost("heat", {"resource.flow": "30 kg/s"})
    with pytest.raises(SolveError, match="no power below 100 degC"):
        database.history("u_loop", "water", **point(50, 2000, 3000)).cost("power")


def test_the_command_costs_a_point(database):
    design = ["--shape", "u_loop", "--fluid", "CO2", "--flow", "20 kg/s", "--depth", "3 km", "--lateral-length", "9 km"]
    ran = CliRunner().invoke(
        main, ["database", "cost", str(database.path), "power", *design, "--set", "costing.drilling_cost=500 USD/m"]
    )
    assert ran.exit_code == 0, ran.output
    assert "7,500,000" in ran.stdout
