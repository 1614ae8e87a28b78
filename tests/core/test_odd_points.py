"""An operating point that ends on a poorer peak than its neighbours is started again from their values."""

import numpy as np
import pytest

import fumarole
from fumarole.solver.odd_points import NAME, outliers
from support import brine, case, saved_case


def outcomes(result):
    return [(attempt.name, attempt.outcome) for attempt in result.attempts]


def test_a_flash_plant_does_not_idle_at_its_last_age():
    result = fumarole.run(saved_case("idle_at_the_last_age"))
    assert result["lcoe"] == pytest.approx(52.296, rel=1e-4)  # as with the separator bounded to 10 bar
    assert result.points[-1].summary["net_power"].value > 0
    assert not any("next to no power" in warning for warning in result.warnings)
    assert outcomes(result) == [("start 1", "solved"), (NAME, "won")]


def test_a_cycle_does_not_superheat_at_its_last_age_alone():
    result = fumarole.run(saved_case("superheat_at_the_last_age"))
    assert result["lcoe"] == pytest.approx(86.282, rel=1e-4)  # as with the superheat fixed at zero


def over_a_year(*temperatures):
    points = [{"name": f"at {each}", "site": {"air_temperature": f"{each} degC"}} for each in temperatures]
    return case(brine(240), "flash", "air") | {"points": points}


def test_points_that_are_alike_get_no_further_attempt():
    assert NAME not in dict(outcomes(fumarole.run(over_a_year(5, 12, 20))))


def test_a_point_that_is_odd_for_good_reason_keeps_its_optimum_and_is_tried_once():
    plant = fumarole.load(over_a_year(4, 5, 38))
    first = plant.solve()
    assert outcomes(first) == [("start 1", "won"), (NAME, "joined")]
    again = plant.solve()
    assert outcomes(again) == [("last solution", "won")]
    assert again["lcoe"] == pytest.approx(first["lcoe"], rel=1e-7)


@pytest.mark.parametrize(
    ("values", "odd"),
    [
        ([0, 0, 32], [{2}]),
        ([30, 0, 31, 1, 33], [{1, 3}]),
        ([0, 32], [{1}, {0}]),
        ([10, 20, 35], []),  # a trend
        ([546, 544, 516], []),  # a small step
        ([0, 0, 1], []),  # small beside the typical size
        ([10, 25], []),
        ([7, 7, 7], []),
    ],
)
def test_one_wide_gap_marks_the_points_on_its_lesser_side(values, odd):
    assert [points for _, points in outliers(np.array(values, dtype=float), typical=10)] == odd
