import json

import pytest

import fumarole
from fumarole import InputError, SolveError, examples
from support import case, published, ten_wells, values

THESIS = published("field_plans.json")
FINANCE = {"electricity_price": "90 USD/MWh", "other_costs": "2e5 USD/year"}
TAXED = {"method": "cash_flow", "tax_rate": 0.25, "tax_credit": 0.1, "depreciation": "macrs", "construction_time": 2}
RISING = {"price_escalation": 0.02, "cost_escalation": 0.03, "period": "quarter", "payments": "start", "lifetime": 17.6}


def scenario(number, **changes):
    return fumarole.load(examples.path(f"scenario_{number}"), {k.replace("__", "."): v for k, v in changes.items()})


def field(wells, **plant):
    return case({"kind": "steamfield", "wells": ten_wells(wells)}, "flash", **plant)


@pytest.mark.parametrize("number", range(1, 11))
def test_a_scenario_has_the_thesis_npv_at_each_schedule(number):
    """Our pressures are optimised, where its own are whole bars. Its methanol units' inputs are fitted."""
    loaded = scenario(number)
    for name, expected in THESIS["npv"].items():
        if name.split("_")[0] != str(number):
            continue
        if schedule := name.partition("_")[2]:
            order = "listed" if schedule[1] == "H" else "reversed"
            loaded.update({"schedule.interval": f"{schedule[0]} month", "schedule.order": order})
        for months, npv in zip((6, 12, 18, 24), expected, strict=True):
            loaded["schedule.delay"] = f"{months} months"
            result = loaded.solve()
            assert result["npv"] / 1e6 == pytest.approx(npv, rel=0.004 if number == 5 else 0.002)
    assert sum(row["present_value"].value for row in result.cash_flow) == pytest.approx(result["npv"])
    assert sum(plant.summary["npv"].value for plant in result.plants) == pytest.approx(result["npv"])
    kind = {3: "condensing", 5: "binary", 6: "back_pressure"}.get(number)
    for plant in result.plants[:10] if kind else []:
        best, gross, net = THESIS["units"][f"wellhead_{kind}_{plant.wells[0]}"]
        least = 0.995 * gross if number == 5 else 0.9995 * best
        assert least < plant.summary["gross_power"].value < 1.0005 * best
        assert plant.summary["net_power"].value == pytest.approx(net, rel=0.02 if number == 5 else 0.003)


def test_the_topping_turbine():
    stated = {"plants__central__topping_pressure": "27 bar", "plants__central__separator_pressure": "10 bar"}
    result = scenario(7, **stated).solve()
    powers = [result.equipment[f"central.{name}"]["power"].value for name in ("topping_turbine", "turbine_1")]
    assert [*powers, result["net_power"]] == pytest.approx([10_459, 112_583, 120_280], rel=1e-3)
    assert result.costs["transmission"].value == pytest.approx(1_045_900, rel=1e-3)
    for baumann, expected in ((False, [123_096.4, 26.843, 9.525]), (True, [115_139.6, 26.862, 8.823])):
        best = scenario(7, plant__baumann=baumann).solve()
        found = [
            best[key] for key in ("gross_power", "central.plant.topping_pressure", "central.plant.separator_pressure")
        ]
        assert found == pytest.approx(expected, rel=5e-4)


def test_the_delay_is_estimated_as_in_table_5():
    result = scenario(1, schedule__delay=None).solve()
    times = values(result.equipment["schedule"])
    assert [times["first_well"], times["all_wells"], times["delay"] * 30.4375] == pytest.approx(
        [143, 554, 411], abs=0.5
    )
    assert result.plants[0].start.value == 12


@pytest.mark.parametrize(
    "finance", [FINANCE, FINANCE | TAXED, FINANCE | TAXED | RISING], ids=["plain", "tax", "rising"]
)
def test_a_plan_of_one_plant_with_no_delay_is_the_plain_case(finance):
    source = field([4, 7]) | {"finance": {"period": "year", **finance}}
    plain, plan = fumarole.run(source), fumarole.run(source, {"schedule.delay": "0 months"})
    for part in ("summary", "costs", "levelised_costs"):
        assert values(getattr(plan, part)) == pytest.approx(values(getattr(plain, part)), rel=2e-4)
    assert plan.cash_flow_table().to_numpy() == pytest.approx(plain.cash_flow_table().to_numpy(), rel=2e-4, abs=500)


def test_wellhead_units_share_one_field_and_have_the_least_lcoe_together():
    loaded = fumarole.load(field([2, 9], placement="wellhead"))
    best, central = loaded.solve(), fumarole.run(field([2, 9]))
    for item in ("wells", "exploration", "wellfield"):
        assert best.costs[item].value == pytest.approx(central.costs[item].value)
    assert "transmission" in best.costs
    assert "piping" not in best.costs
    for factor in (0.9, 1.1):
        plants = {
            plant.name: {"wells": plant.wells, "start": "0 months", "placement": "wellhead"}
            | {"exhaust_pressure": f"{best[f'{plant.name}.plant.exhaust_pressure'] * factor**sign} bar"}
            for plant, sign in zip(best.plants, (1, -1), strict=True)
        }
        assert fumarole.run(field([2, 9]) | {"plants": plants}, {"finance.period": "year"})["lcoe"] > best["lcoe"]
    assert fumarole.run(json.loads(best.to_json())["inputs"])["lcoe"] == pytest.approx(best["lcoe"])


def test_a_temporary_unit_is_built_more_cheaply_than_a_lasting_one():
    plants = {"early": {"placement": "wellhead", "end": "36 months", "resale": 0.5}, "late": {"start": "36 months"}}
    source = field([6]) | {"plants": plants, "finance": FINANCE, "optimize": {"maximize": "npv"}}
    result = fumarole.run(source)
    early, late = (plant.summary for plant in result.plants)
    assert early["net_power"].value < 0.97 * late["net_power"].value == pytest.approx(0.97 * result["net_power"])
    back = 0.5 * (early["capital_cost"].value - result.costs["transmission"].value)
    assert result.cash_flow[12]["capital"].value == pytest.approx(late["capital_cost"].value - back)
    assert fumarole.run(result.inputs)["npv"] == pytest.approx(result["npv"])


def test_a_throttled_well_follows_its_curve():
    result = fumarole.run(field([4, 7]), {"resource.throttled": {"4": "30 bar", "7": {}}})
    assert result.equipment["well_4"]["flow"].value == pytest.approx(-0.038 * 900 + 0.942 * 30 + 61.23)
    assert result["resource.throttled.7"] == pytest.approx(result["plant.separator_pressure"], rel=1e-4)
    assert result["plant.separator_pressure"] < 15
    with pytest.raises(SolveError, match="A valve cannot raise"):
        fumarole.run(field([4, 7], separator_pressure="9 bar"), {"resource.throttled.4": "5 bar"})


def test_a_well_that_cannot_flow_is_shut_in_and_reported():
    central = fumarole.run(field([3, 8], separator_pressure="25 bar"))
    units = fumarole.run(field([3, 8], separator_pressure="25 bar", placement="wellhead"))
    assert "Well 8 does not flow at 25 bar and is shut in." in central.warnings
    assert "well_8 is not built. Its well is shut in" in units.warnings[0]
    assert "not built" in str(units).split("Design")[0]
    assert units["net_power"] == units.plants[0].summary["net_power"].value


def test_a_unit_that_does_not_pay_or_makes_nothing_is_left_out():
    result = scenario(5, optimize__maximize="npv").solve()
    assert [plant.name for plant in result.plants if plant.summary] == ["central"]
    assert result["npv"] / 1e6 == pytest.approx(THESIS["npv"]["1"][1], rel=0.002)
    source = field([9], placement="wellhead")
    source["resource"]["wells"].append(ten_wells([8])[0] | {"well": "cold", "enthalpy": "90 kJ/kg"})
    assert "well_cold is not built. Its well gives no net power." in fumarole.run(source).warnings


def test_keys_that_no_plant_uses_are_reported():
    changes = {"plant__superheat": "3 K", "plants__unit__pump_efficiency": 0.5, "costing__binary_cost": "9 USD/kW"}
    result = scenario(8, **changes).solve()
    assert set(result.unused) == {key.replace("__", ".") for key in changes}
    assert sum("is unused" in warning for warning in result.warnings) == len(changes)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"plants__unit__wells": [7, 8]},
            'Well "7" is assigned twice: from month 12 .* plants.central and plants.unit',
        ),
        ({"plants__unit__wells": [8, 8]}, 'well "8" is listed twice'),
        ({"plants__unit__wells": [8, 11]}, 'plants.unit.wells names well "11"'),
        ({"plants__unit__wells": []}, "has no wells"),
        ({"plants__central__topping_wells": [9]}, 'In plants.central: plant.topping_wells names well "9"'),
        ({"schedule__order": [12]}, 'schedule.order names well "12"'),
        ({"plants__central__end": "6 months"}, "must start before its end"),
        ({"plants__unit__end": "30 years"}, "past finance.lifetime"),
        ({"plants__unit__start": "soon"}, "or write delay or in_order"),
        ({"plants__unit__resale": 0.5}, "resale needs an end"),
        ({"plants__unit__sart": "3 months"}, "start"),
        ({"plants__unit__costing__year": 2020}, "same for the whole field"),
        ({"resource__throttled": {"11": "5 bar"}}, 'names well "11"'),
        ({"costing__method": "getem"}, "cannot have costing.method"),
        ({"resource": {"kind": "brine"}}, "needs the wells"),
    ],
)
def test_a_faulty_plan_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        scenario(8, **changes)


def test_a_limit_on_the_total_is_checked():
    with pytest.raises(SolveError, match=r"net_power = 11.* beyond limits.net_power min"):
        scenario(8, limits__net_power={"min": "130 MW"}).solve()
