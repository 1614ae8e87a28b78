"""Changing any input moves some result, or the run reports that input as unused."""

import pytest

import fumarole
from fumarole.flowsheets.case import kinds
from fumarole.flowsheets.case.fields import quantity_of
from support import brine, case, fitted, values

OTHER = {
    "resource.stimulation": "all",
    "costing.development": "brownfield",
    "costing.pump_type": "submersible",
    "costing.recuperation": False,
    "costing.cost_points_year": 2000,
    "costing.inflation": 0.02,
    "costing.installation_factor": 4,
    "costing.success_rate": 0.6,
    "costing.multipliers.turbine": 2,
    "costing.multipliers.pump_replacement": 2,
    "costing.indices.pump": 3,
    "costing.indices.permitting": 3,
    "costing.shares.turbine": 0.6,
    "finance.om_fraction": 0.01,
    "finance.depreciation": "macrs",
    "finance.depreciation_time": 8,
    "finance.construction_time": 3,
    "finance.other_costs": "1e5 USD/yr",
    "resource.flow_per_well": "50 kg/s",
    "resource.injector_depth": "900 m",
    "resource.gas_fraction": 0.003,
    "resource.h2s_fraction": 1e-5,
    "costing.pump_life": 7,
    "costing.piping_cost": "2e5 USD",
    "costing.stimulation_cost": "2e5 USD",
    "costing.inflation_factor": 1.7,
    "plant.turbine_efficiency": 0.7,
    "plant.stages": 2,
    "cooling.range": "9 K",
}
FULL = {"pump_depth": "300 m", "flow_decline": 0.02}
CASES = {
    "getem": fitted(180),
    "getem_flash": fitted(220, "flash", cost="50e6 USD", **FULL),
    "battye": fitted(210, model="battye", **FULL) | {"finance": {"electricity_price": "90 USD/MWh", "tax_rate": 0.2}},
}


def numbers(result):
    return values(result.summary) | values(result.costs) | values(result.design)


@pytest.mark.parametrize("name", CASES)
def test_each_input_moves_a_result_or_is_reported(name):
    loaded = fumarole.load(CASES[name])
    base, start, inputs = loaded.solve(), loaded.given, loaded.to_dict()
    assert not base.unused
    changes = {}
    for table, model in (
        ("resource", kinds.resources()["brine"]),
        ("site", kinds.PLAIN["site"]),
        *((table, kinds.by_table()[table][inputs["costing"]["method"]]) for table in ("costing", "finance")),
    ):
        for key, field in model.model_fields.items():
            if (quantity := quantity_of(field)) and isinstance(field.default, float):
                changes[f"{table}.{key}"] = quantity.write(field.default * 0.95 + 0.01 * (not field.default))
    for key, value in (changes | OTHER).items():
        if key == "plant.stages" and name == "battye":
            continue
        loaded.replace(start, {key: value})
        result = loaded.solve()
        has_moved = numbers(result) != pytest.approx(numbers(base), rel=1e-7)
        is_reported = any(key.startswith(unused) for unused in result.unused)
        assert has_moved != is_reported, key
        assert is_reported == any("is unused" in warning for warning in result.warnings)


def test_a_flowsheet_reports_what_it_does_not_use():
    changes = {"site.relative_humidity": 0.3, "plant.gas_removal": "ejectors", "plant.motor_efficiency": 0.9}
    result = fumarole.run(
        case(brine(220), "flash", "water", turbines="separate"), changes | {"costing.contingency": 0.2}
    )
    assert sorted(result.unused) == [
        "costing.contingency",
        "plant.gas_removal",
        "plant.turbines",
        "site.relative_humidity",
    ]


def test_a_key_that_every_point_sets_anew_gets_a_note():
    points = [{"resource": {"flow": f"{flow} kg/s", "temperature": "220 degC"}} for flow in (100, 90)]
    result = fumarole.run(case(brine(230, flow=100), "flash", "ideal", exhaust_pressure="1 bar") | {"points": points})
    assert "Every point sets these anew, so the case's own value is not used: resource.temperature." in result.notes
