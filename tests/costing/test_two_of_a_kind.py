"""Two sections of one kind are both paid for, or the costing says that it cannot price them."""

import pytest

from fumarole import InputError, connect, optimize, units
from fumarole.costing import EquipmentCosting, GetemCosting
from fumarole.flowsheets import BrineResource, FlashTrain, IdealCooling, Injection, OrganicRankineCycle, Reservoir
from support import flowsheet


def add_flash(fs, feed, prefix, stages=2):
    plant = FlashTrain(fs, feed, stages=stages, cooling=IdealCooling(), prefix=prefix)
    Injection(fs, plant.set(exhaust_pressure="0.15 bar").brine, prefix=prefix)


def add_orc(fs, feed, prefix):
    plant = OrganicRankineCycle(fs, feed, fluid="Isopentane", cooling=IdealCooling(), prefix=prefix)
    Injection(fs, plant.set(pinch=5, condensing_temperature="30 degC").outlet, prefix=prefix)


def costs(add_plant, *prefixes):
    model, fs = flowsheet()
    for prefix in prefixes:
        add_plant(fs, BrineResource(fs, flow=160, temperature="190 degC", prefix=prefix).outlet, prefix)
    fs.costing = EquipmentCosting()
    return {item: cost.value for item, cost in optimize(model, maximize="net_power").costs.items()}


@pytest.mark.parametrize("add_plant", [add_flash, add_orc])
def test_two_equal_plants_on_two_resources_cost_twice_one_but_for_permits_and_exploration(add_plant):
    one, two = costs(add_plant, "east"), costs(add_plant, "east", "west")
    assert {"turbine", "wells"} < set(one)
    doubled = {item: cost if item in ("wellfield", "exploration") else 2 * cost for item, cost in one.items()}
    assert two == pytest.approx(doubled, rel=1e-4)


def test_single_flashes_side_by_side_have_getems_price_of_a_single_flash():
    def capital(is_split):
        model, fs = flowsheet()
        feed = BrineResource(fs, flow=600, temperature="240 degC").outlet
        if is_split:
            fs.splitter = units.Splitter(property_package=fs.water)
            fs.splitter.share.fix(0.5)
            connect(feed, fs.splitter.inlet)
            add_flash(fs, fs.splitter.branch, "west", stages=1)
        add_flash(fs, fs.splitter.outlet if is_split else feed, "east", stages=1)
        fs.costing = GetemCosting()
        return optimize(model, maximize="net_power")["capital_cost"]

    assert capital(is_split=True) == pytest.approx(capital(is_split=False), rel=1e-5)


def test_two_reservoirs_are_refused_by_name_until_their_cost_is_given():
    model, fs = flowsheet()
    for prefix in ("east", "west"):
        field = Reservoir(fs, age=1, prefix=prefix).set(depth="4 km", flow=40)
        plant = OrganicRankineCycle(fs, field.outlet, cooling=IdealCooling(), prefix=prefix)
        field.reinject(plant.set(pinch=5, condensing_temperature="30 degC").outlet)
    fs.costing = EquipmentCosting()
    with pytest.raises(InputError, match="east_reservoir and west_reservoir are separate fields"):
        optimize(model, maximize="net_power")
    fs.costing.field_cost_per_flow.fix(1e5)
    result = optimize(model, maximize="net_power")
    produced = sum(result.streams[f"{side}_reservoir.outlet"]["flow"].value for side in ("east", "west"))
    assert result.costs["wells"].value == pytest.approx(1e5 * produced)
