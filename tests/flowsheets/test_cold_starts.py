import pytest

import fumarole
from support import FOR_POWER, brine, case, heater_differences, ten_wells


@pytest.mark.parametrize("celsius", [100, 125, 150, 175, 200])
@pytest.mark.parametrize("fluid", ["Isobutane", "n-Butane", "Isopentane", "n-Pentane", "R245fa", "R134a"])
def test_six_fluids_solve_from_cold_for_power_and_for_cost(fluid, celsius):
    loaded = fumarole.load(case(brine(celsius), "binary", working_fluid=fluid))
    cheapest = loaded.solve()
    loaded.update(FOR_POWER)
    strongest = loaded.solve(cold=True)
    assert strongest["net_power"] > cheapest["net_power"]
    assert strongest["lcoe"] > cheapest["lcoe"]
    assert heater_differences(strongest, fluid).min() > strongest["plant.pinch"] - 0.02


@pytest.mark.parametrize("cooling", ["air", "wet_tower", "water"])
@pytest.mark.parametrize(
    "resource",
    [
        {"kind": "steamfield", "wells": ten_wells([7, 10])},
        {"kind": "brine", "flow": "100 kg/s", "enthalpy": "1000 kJ/kg", "pressure": "6 bar"},
        {"kind": "steam", "flow": "20 kg/s", "pressure": "4 bar"},
    ],
    ids=["wells", "two_phase", "steam"],
)
def test_a_cycle_runs_on_two_phase_flow_with_any_cooling(resource, cooling):
    result = fumarole.run(case(resource, "binary", cooling, working_fluid="n-Pentane"))
    geofluid = "gathering.outlet" if "wells" in resource else "source.outlet"
    assert heater_differences(result, "n-Pentane", geofluid).min() > result["plant.pinch"] - 0.02
    assert 0.1 < result["net_power"] / result.equipment["heater"]["duty"].value < 0.2
