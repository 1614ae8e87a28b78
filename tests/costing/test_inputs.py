"""An input counts the same whether it is an option of the block, or is fixed before or after a first solve."""

import pyomo.environ as pyo
import pytest
from idaes.core.util import from_json, to_json

import fumarole
from fumarole import connect, examples, optimize, studies, units
from fumarole.costing import BattyeCosting, BeckersCosting, EquipmentCosting, GetemCosting, SanyalCosting
from fumarole.properties import MoistAir
from support import BAR, C, feed, flowsheet, values


def _source(fs, celsius):
    fs.source = units.BrineSource(property_package=fs.water)
    fs.source.flow.fix(100)
    fs.source.temperature.fix(C + celsius)
    fs.source.pressure.fix(40 * BAR)


def heat_plant():
    model, fs = flowsheet()
    _source(fs, 100)
    fs.pump = units.FieldPump(property_package=fs.water, serves=fs.source.outlet)
    fs.pump.depth.fix(300)
    fs.offtake = units.HeatOfftake(property_package=fs.water)
    connect(fs.source.outlet, fs.offtake.hot_in)
    feed(fs.offtake.cold_in, "Water", 120, 5, celsius=40)
    fs.offtake.pinch.fix(5)
    return model, fs


def curve_plant():
    model, fs = flowsheet()
    _source(fs, 220)
    fs.air, fs.plant = MoistAir(), units.GetemPlant(property_package=fs.water, cycle="flash")
    connect(fs.source.outlet, fs.plant.inlet)
    return model, fs


def topping_plant():
    model, fs = flowsheet()
    fs.turbine = units.Turbine(property_package=fs.water, shaft="topping")
    feed(fs.turbine.inlet, "Water", 20, 20, quality=1)
    fs.turbine.outlet.pressure.fix(8 * BAR)
    return model, fs


def fired_plant():
    model, fs = heat_plant()
    fs.heater = units.Heater(property_package=fs.water)
    feed(fs.heater.inlet, "Water", 20, 20, quality=1)
    fs.heater.duty.fix(5e6)
    return model, fs


POINTS = [{"exergy": 100e3, "plant": 900.0}, {"exergy": 400e3, "plant": 600.0}]
BUILDS = {  # the plant, its method, and any other options that the input needs
    "heat": (heat_plant, EquipmentCosting, {}),
    "getem": (curve_plant, GetemCosting, {}),
    "battye": (curve_plant, BattyeCosting, {"cost_points": POINTS}),
    "sanyal": (topping_plant, SanyalCosting, {"field_cost": 1e6}),
    "fired": (fired_plant, EquipmentCosting, {}),
}
INPUTS = [
    ("heat", "electricity_price", 80.0),
    ("heat", "heat_price", 30.0),
    ("heat", "field_cost", 0.0),
    ("heat", "field_cost_per_flow", 5e4),
    ("heat", "injector_depth", 900.0),
    ("getem", "electricity_price", 80.0),
    ("getem", "field_cost", 2e7),
    ("getem", "flow_decline", 0.03),
    ("getem", "temperature_decline", 0.005),
    ("getem", "h2s_fraction", 1e-4),
    ("getem", "gas_fraction", 1e-3),
    ("getem", "om_fraction", 0.0),
    ("battye", "inflation_factor", 1.0),
    ("sanyal", "topping_cost", 900.0),
    ("fired", "fuel_price", 40.0),
]
REFUSED = [
    ("heat", "temperature_decline"),
    ("fired", "temperature_decline"),
    ("sanyal", "temperature_decline"),
    ("sanyal", "flow_decline"),
]


def costed(build, **options):
    plant, method, needed = BUILDS[build]
    model, fs = plant()
    fs.costing = method(**needed, **options)
    return model, fs.costing


def money(result):
    return values(result.summary) | values(result.costs) | values(result.yearly_costs)


@pytest.mark.parametrize(("build", "name", "value"), INPUTS)
def test_fixing_an_input_is_giving_its_option(build, name, value):
    expected = optimize(costed(build, **{name: value})[0])
    (early, before), (late, after) = costed(build), costed(build)
    assert money(optimize(late)) != pytest.approx(money(expected), rel=1e-4)
    for model, costing in ((early, before), (late, after)):
        costing.component(name).fix(value)
        found = optimize(model)
        assert money(found) == pytest.approx(money(expected), rel=1e-7)
        assert (found.warnings, found.assumed) == (expected.warnings, expected.assumed)


@pytest.mark.parametrize("method", [EquipmentCosting, GetemCosting, BattyeCosting, SanyalCosting, BeckersCosting])
def test_every_option_that_has_a_variable_is_tried_above(method):
    _, fs = curve_plant()
    fs.costing = method()
    assert {name for name in fs.costing.config if fs.costing.component(name) is not None} <= {i[1] for i in INPUTS}


@pytest.mark.parametrize(("build", "name"), REFUSED)
def test_a_decline_that_cannot_apply_is_refused(build, name):
    model, costing = costed(build)
    costing.component(name).fix(0.01)
    with pytest.raises(fumarole.InputError, match=f"{name} needs"):
        optimize(model)


def test_pumping_is_in_the_cost_of_heat_at_a_price_that_is_fixed():
    model, costing = costed("heat")
    free = optimize(model)
    costing.electricity_price.fix(80)
    paid = optimize(model)
    assert paid["lcoh"] - free["lcoh"] == pytest.approx(80 * paid.equipment["pump"]["power"].value / paid["heat"])


def test_a_price_that_a_script_fixes_on_a_case_gives_its_npv():
    case = fumarole.load(examples.path("getem_binary"))
    case.model.fs.costing.electricity_price.fix(120)
    stated = fumarole.run(examples.path("getem_binary"), {"finance.electricity_price": "120 USD/MWh"})
    assert case.solve()["npv"] == pytest.approx(stated["npv"])


def test_what_is_left_out_stays_so_through_a_study_and_through_saving():
    model, costing = costed("getem")
    usual = optimize(model)["lcoe"]
    study = studies.sweep(model, {"costing.field_cost": ["0 USD", "2e7 USD"]})
    given = [optimize(costed("getem", field_cost=cost)[0])["lcoe"] for cost in (0, 2e7)]
    assert list(study["lcoe"]) == pytest.approx(given)
    costing.field_cost.set_value(float(costing.field_cost.value))
    from_json(model, sd=to_json(model, return_dict=True))
    for copy in (model, model.clone()):
        assert optimize(copy)["lcoe"] == pytest.approx(usual)


def test_an_input_that_no_cost_reads_is_named():
    model, costing = costed("heat", electricity_price=80, field_cost=1e6)
    assert optimize(model).warnings == []
    costing.tax_rate.fix(0.3)
    costing.discount_rate.fix(0.05)
    assert optimize(model).warnings == ["costing.tax_rate = 0.3 is unused: no cost of this project depends on it."]


def test_defaults_follow_units_that_are_added_after_the_costing():
    model, fs = flowsheet()
    fs.costing = GetemCosting()
    _source(fs, 220)
    fs.plant = units.GetemPlant(property_package=fs.water, cycle="flash")
    connect(fs.source.outlet, fs.plant.inlet)
    assert money(optimize(model)) == pytest.approx(money(optimize(costed("getem")[0])))


def test_a_freed_price_breaks_even_at_the_cost_of_energy():
    model, costing = costed("getem", levelising="cash_flow")
    costing.electricity_price.unfix()
    costing.npv.fix(0)
    assert optimize(model)["lcoe"] == pytest.approx(costing.electricity_price.value)


def test_a_freed_lifetime_is_costed_over_its_own_years():
    model, costing = costed("getem", levelising="cash_flow", flow_decline=0.05)
    costing.lifetime.unfix()
    costing.lifetime.bounds = (10, 44.5)
    found = optimize(model, minimize="lcoe")["lcoe"]
    fixed, its_costing = costed("getem", levelising="cash_flow", flow_decline=0.05)
    its_costing.lifetime.fix(costing.lifetime.value)
    assert found == pytest.approx(optimize(fixed)["lcoe"], rel=1e-7)


@pytest.mark.parametrize("build", BUILDS)
def test_every_fixed_variable_is_read_again_after_a_solve(build):
    def change(model):
        for var in model.component_data_objects(pyo.Var):
            owner = var.parent_component()
            if var.fixed and getattr(owner, "has_default", False) and (build, owner.local_name) not in REFUSED:
                var.fix(0.2 * BAR if owner.local_name.endswith("pressure_drop") else 0.97 * var.value or 0.01)

    options = {"levelising": "cash_flow"}
    early, late = costed(build, **options)[0], costed(build, **options)[0]
    optimize(late)
    change(early)
    change(late)
    assert money(optimize(late)) == pytest.approx(money(optimize(early)), rel=1e-7)
