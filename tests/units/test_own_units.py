"""What a user meets on adding a unit or a cost, or on freezing a flowsheet, with public names only."""

import pyomo.environ as pyo
import pytest
from CoolProp.CoolProp import PropsSI
from idaes.core import declare_process_block_class

from fumarole import InputError, SolveError, connect, optimize, units
from fumarole.costing import EquipmentCosting
from fumarole.quantities import POWER
from support import BAR, C, flowsheet, simulate

U = pyo.units


@declare_process_block_class("Leaky")
class LeakyData(units.Unit):
    """An ideal expander, which gives no starting values and does not declare its work."""

    def build(self):
        super().build()
        inlet, outlet = self.add_inlet(), self.add_outlet()
        self.conserve_mass([inlet], [outlet])
        self.equate("expansion", lambda t: outlet[t].entr_mass == inlet[t].entr_mass)
        self.define("power", POWER, lambda t: inlet[t].enthalpy_flow() - outlet[t].enthalpy_flow(), "Made")
        self.size("rating", POWER, lambda t: self.power[t], "Greatest power")

    def generation(self, t):
        return self.power[t]


@declare_process_block_class("Expander")
class ExpanderData(LeakyData):
    def energy_gain(self, t):
        return -self.power[t]


def expanding(name="Expander"):
    model, fs = flowsheet()
    fs.source = units.BrineSource(property_package=fs.water, saturated=True)
    fs.expander = globals()[name](property_package=fs.water)
    connect(fs.source.outlet, fs.expander.inlet)
    fs.source.flow.fix(10)
    fs.source.temperature.fix(200 + C)
    fs.expander.outlet.pressure.fix(BAR)
    return model, fs


def ideal_kilowatts():
    enthalpy, entropy = (PropsSI(name, "T", 200 + C, "Q", 0, "Water") for name in "HS")
    return 10 * (enthalpy - PropsSI("H", "P", BAR, "S", entropy, "Water")) / 1e3


def test_a_unit_needs_no_starting_values_and_its_power_is_counted():
    assert simulate(expanding()[0])["net_power"] == pytest.approx(ideal_kilowatts(), rel=1e-6)


def test_undeclared_work_is_named():
    with pytest.raises(SolveError, match=rf"expander is open by {ideal_kilowatts():.1f} kW\. Its energy_gain"):
        optimize(expanding("Leaky")[0])


def test_a_unit_with_no_price_warns_and_a_price_is_converted():
    model, fs = expanding()
    fs.costing = EquipmentCosting(field_cost=1e6)
    assert any("expander has no cost correlation" in warning for warning in optimize(model).warnings)
    for cost, dollars in [
        (900 * U.USD / U.kW * fs.expander.rating, 900 * ideal_kilowatts()),
        (1e6 * U.USD * (fs.expander.rating / (2 * U.MW)) ** 0.7, 1e6 * (ideal_kilowatts() / 2000) ** 0.7),
        (2e4 * U.USD + 900 * U.USD / U.kW * fs.expander.rating, 2e4 + 900 * ideal_kilowatts()),
        (5e5, 5e5),
    ]:
        fs.costing.set_cost("other_equipment", cost)
        result = optimize(model)
        assert result.costs["other_equipment"].value == pytest.approx(dollars, rel=1e-6)
        assert not result.warnings
    with pytest.raises(InputError, match="does not come out in USD"):
        fs.costing.set_cost("other_equipment", 900 * fs.expander.rating)


def steam_plant(frozen=None, **source):
    model, fs = flowsheet()
    if frozen is not None:
        units.follow_load(fs, frozen=frozen)
    fs.steam = units.SteamSource(property_package=fs.water, saturated=True, **source)
    fs.turbine = units.Turbine(property_package=fs.water)
    connect(fs.steam.outlet, fs.turbine.inlet)
    fs.steam.flow.fix(50)
    fs.steam.pressure.fix(8 * BAR)
    fs.turbine.outlet.pressure.fix(0.1 * BAR)
    return model, fs


def test_a_frozen_turbine_throttles_in_step_with_its_flow_and_takes_no_more_than_its_design():
    (design, sized), (built, fs) = steam_plant(False), steam_plant(True)
    optimize(design)
    units.freeze(fs, sized)
    fs.steam.flow.fix(30)
    result = optimize(built)
    assert result.status == "solved"
    assert result.equipment["turbine"]["admission"].value == pytest.approx(0.6, abs=1e-3)  # Stodola, to a vacuum
    built, fs = steam_plant(True, curtailable=True)
    units.freeze(fs, sized)
    fs.steam.flow.unfix()
    fs.steam.available.fix(70)
    assert optimize(built, maximize="net_power")["steam.flow"] == pytest.approx(50, rel=1e-4)


def test_each_wrong_order_of_freezing_is_named():
    model, plain = steam_plant()
    optimize(model)
    with pytest.raises(InputError, match="before adding any unit"):
        units.follow_load(plain)
    with pytest.raises(InputError, match="frozen=True"):
        units.freeze(steam_plant()[1], plain)
    with pytest.raises(InputError, match="Solve it first, with follow_load"):
        units.freeze(steam_plant(True)[1], plain)
    with pytest.raises(InputError, match="has no sizes yet"):
        optimize(steam_plant(True)[0])
