import csv
from itertools import permutations, product

import pytest
import tomli_w
from click.testing import CliRunner

import fumarole
from fumarole import InputError, SolveError, examples
from fumarole.app.cli import main
from fumarole.flowsheets.api import raw_case
from fumarole.studies import compare_plans, search_plans
from support import published, ten_wells

THESIS = published("field_plans.json")


def offer(wells, *options, **changes):
    given = raw_case(examples.path("plan_search"), {"resource.wells": ten_wells(wells), "plants": None, **changes})
    return given | {"options": {name: given["options"][name] for name in options}}


def test_on_five_wells_it_equals_every_plan_worked_out_by_hand():
    """Each plant is solved as a plain case, and each choice and order is then valued by the thesis's sums."""
    wells, delay = [2, 4, 7, 8, 9], 6
    schedule = {"schedule.delay": f"{3 * delay} months", "schedule.interval": "3 months"}
    given = offer(wells, "single_flash", "lasting", "early", **schedule, **{"options.single_flash.topping_wells": []})
    plain = {key: table for key, table in given.items() if key not in ("options", "schedule")}
    loaded, plants = fumarole.load(plain, {"optimize.maximize": "npv"}), {}
    groups = [tuple(w for w, is_in in zip(wells, pick, strict=True) if is_in) for pick in product((0, 1), repeat=5)]
    for group in sorted(groups[1:], key=len):
        loaded["resource.wells"] = [row | {"well": k} for k, row in enumerate(ten_wells(group))]
        plants[group] = loaded.solve(cold=True)

    def worth(group, link, start, end=80):
        result, resale = plants[group], 0.9 * 1.04**-end * (end < 80)
        earned = result["net_power"] * 788.4 - result.yearly_costs["operation"].value
        spent = result.costs["plant"].value * (1.04**-start - resale) + link * result["gross_power"] * 1.04**-start
        return earned / 4 * sum(1.04**-i for i in range(start, end)) - spent

    units = {(w, k, end): max(worth((w,), 100, k, end), 0) for w in wells for k in range(5) for end in (delay, 80)}
    best = max(
        (worth(group, 250, delay) if group else 0)
        + max(
            sum(units[w, k, delay if w in group else 80] for k, w in enumerate(order)) for order in permutations(wells)
        )
        for group in groups
    )
    proven, climbed = search_plans(given), search_plans(given, budget=30)
    assert (proven.is_proven, proven.solved, climbed.is_proven) == (True, 31, False)
    assert [proven.result["npv"], climbed.result["npv"]] == pytest.approx([best, best], rel=2e-5)
    assert "not proven best" in str(climbed)


@pytest.mark.parametrize(("column", "months"), [(0, 6), (3, 24)])
def test_on_ten_wells_even_a_short_search_beats_every_scenario(column, months):
    found = search_plans(
        offer(range(1, 11), "double_flash", "early"), changes={"schedule.delay": f"{months} months"}, budget=4
    )
    assert found.result["npv"] / 1e6 > max(row[column] for row in THESIS["npv"].values())
    assert found.plan["plants"]["double_flash"]["topping_wells"]


def test_the_command_writes_a_plan_that_runs(tmp_path):
    given = offer([2, 7], "single_flash", "vented") | {"plants": {"central": {}}}
    (tmp_path / "offer.toml").write_text(tomli_w.dumps(given))
    ran = CliRunner().invoke(
        main, ["plan", "search", str(tmp_path / "offer.toml"), "--out", str(tmp_path / "best.toml")]
    )
    assert "proven best among the options: all 5 central" in ran.stdout
    best = fumarole.run(tmp_path / "best.toml", {"optimize.maximize": "npv"})
    assert str(best.summary["npv"]) in ran.stdout
    assert best["npv"] > fumarole.run(given)["npv"]


def test_a_search_with_nothing_to_find_says_so():
    with pytest.raises(SolveError, match="build nothing"):
        search_plans(offer([9], "single_flash", "lasting"), changes={"finance.electricity_price": "20 USD/MWh"})
    with pytest.raises(InputError, match=r"needs \[options"):
        search_plans(examples.path("scenario_1"))


def test_plans_are_compared_under_several_schedules(tmp_path):
    tried = ["--delay", "6 months", "--delay", "24 months", "--interval", "1 month", "--order", "reversed"]
    files = ["--out", str(tmp_path / "plans.csv"), "--plot", str(tmp_path / "plans.png")]
    assert CliRunner().invoke(main, ["plan", "compare", "scenario_1", "scenario_6", *tried, *files]).exit_code == 0
    found = [float(row["npv [USD]"]) / 1e6 for row in csv.DictReader((tmp_path / "plans.csv").read_text().splitlines())]
    assert found == pytest.approx([THESIS["npv"][name][k] for name in ("1", "6_1L") for k in (0, 3)], rel=0.002)
    assert (tmp_path / "plans.png").stat().st_size > 20_000


def test_a_plans_name_stays_text_and_a_failure_gets_its_row(tmp_path):
    dead = raw_case(examples.path("scenario_1"), {"plants.central.separator_pressure": "190 bar"})
    dead["resource"]["wells"] = ten_wells([8])
    compare_plans({"=1+1": examples.path("scenario_1"), "dead": dead}).save(tmp_path / "plans.csv")
    rows = list(csv.DictReader((tmp_path / "plans.csv").read_text().splitlines()))
    assert [(row["plan"], row["status"]) for row in rows] == [("'=1+1", "optimal"), ("dead", "failed")]
    assert "No well flows" in rows[1]["reason"]
