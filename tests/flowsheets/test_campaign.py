"""Saved cases of the campaign in benchmarks/campaign, and its audit."""

from dataclasses import replace

import pytest
from audit import faults
from rivals import gains_by_search, way_in

import fumarole
from fumarole.quantities import Figure
from support import DATA, brine, case, saved_case


@pytest.mark.parametrize("name", sorted(path.stem for path in (DATA / "cases").glob("random_*.toml")))
def test_a_random_case_is_solved_from_cold_and_passes_the_audit(name):
    tables = saved_case(name)
    assert faults(tables, fumarole.run(tables)) == []


def test_the_campaign_would_notice_a_false_success_a_false_refusal_and_a_poor_optimum():
    tables = case(brine(230), "flash", "ideal") | {"optimize": {"maximize": "net_power"}}
    poor = fumarole.run(tables, {"plant.separator_pressure": "12 bar"})
    assert gains_by_search(tables, poor)[0] > 0.1
    assert way_in(tables, fumarole.SolveError("No design")) == "another objective"
    exhaust = poor.streams["turbine_1.outlet"]
    exhaust = exhaust | {"enthalpy": Figure(exhaust["enthalpy"].value - 300, "kJ/kg")}
    found = faults(tables, replace(poor, streams=poor.streams | {"turbine_1.outlet": exhaust}))
    assert {"turbine_1: energy is not conserved", "turbine_1: entropy is destroyed"} <= set(found)
