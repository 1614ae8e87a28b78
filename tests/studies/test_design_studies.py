import itertools

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from click.testing import CliRunner

import fumarole
from fumarole import InputError, examples
from fumarole.app.cli import main
from fumarole.studies import multistart, screen, trade_off, uncertainty
from fumarole.studies.design.front import Goal, _undominated
from support import brine, case, flowsheet, textbook

QUIET = {"progress": False}
FLASH = textbook(brine(230), "flash", exhaust_pressure="0.1 bar")
UNIT = {"distribution": "uniform", "min": 0, "max": 1}


def algebra(formula):
    """A model of plain equations, whose answers are known exactly."""
    model, fs = flowsheet()
    fs.a, fs.b = pyo.Param(initialize=0.5, mutable=True), pyo.Param(initialize=0.5, mutable=True)
    fs.x, fs.y = pyo.Var(initialize=0.9, bounds=(-2, 2)), pyo.Var(initialize=1.0)
    fs.x.is_design = True
    fs.law = pyo.Constraint(expr=fs.y == formula(fs.x, fs.a, fs.b))
    return model


def test_no_point_of_a_front_dominates_another_and_the_least_cost_of_energy_lies_on_it():
    source = case(brine(230), "flash", "wet_tower")
    front = trade_off(source, maximize="net_power", minimize="capital_cost", count=6, **QUIET)
    points = list(zip(front["net_power"], front["capital_cost"], strict=True))
    assert len(front.solved) == 6
    assert not any(a[0] >= b[0] and a[1] <= b[1] for a, b in itertools.permutations(points, 2))
    best = fumarole.run(source)
    ends = [f"{best['net_power']} kW", f"{points[0][0]} kW"]
    through = trade_off(source, maximize="net_power", minimize="capital_cost", count=2, between=ends, **QUIET)
    assert through["capital_cost"][0] == pytest.approx(best["capital_cost"], rel=1e-5)
    assert len(fumarole.plot(front).axes[0].lines[0].get_xdata()) == 6


def test_a_front_of_a_model_follows_its_formula():
    front = trade_off(algebra(lambda x, a, b: x**2 + 1), maximize="x", minimize="y", count=5, **QUIET)
    assert list(front["x"]) == pytest.approx([0, 0.47, 0.98, 1.49, 2], abs=0.01)
    assert list(front["y"]) == pytest.approx(list(front["x"] ** 2 + 1))


def test_a_dominated_point_loses_its_figures():
    table = pd.DataFrame({"level": range(3), "status": "optimal", "a": [1.0, 2, 3], "b": [5.0, 4, 6]})
    found = _undominated(table.assign(reason="", warnings=""), Goal("maximize", "a"), Goal("minimize", "b"))
    assert list(found["status"]) == ["dominated", "optimal", "optimal"]
    assert np.isnan(found["b"][0])


def test_sobol_indices_are_the_shares_of_variance():
    model = algebra(lambda x, a, b: x**2 + a + 2 * b)  # the variances are 1/12 and 4/12
    study = uncertainty(model, {"a": UNIT, "b": UNIT}, samples=64, indices=True, minimize="y", **QUIET)
    assert study.indices.loc["y"].to_numpy() == pytest.approx(np.array([[0.2, 0.2], [0.8, 0.8]]), abs=0.03)
    assert study.percentiles.loc["y", "P50"] == pytest.approx(1.5, abs=0.05)
    spread, _ = fumarole.plot(study).axes
    curve, *marks = spread.lines
    for (value,), (share,) in (mark.get_data() for mark in marks):
        assert np.interp(value, *curve.get_data()) == pytest.approx(share)
    assert len(marks) == 3


@pytest.mark.parametrize(
    ("law", "expected"),
    [
        ({"distribution": "normal", "mean": "150 kg/s", "sd": "36 t/h"}, [150 - 12.816, 150, 150 + 12.816]),
        ({"distribution": "lognormal", "p10": "100 kg/s", "p90": "400 kg/s"}, [100, 200, 400]),
        (
            {"distribution": "triangular", "min": "100 kg/s", "mode": "100 kg/s", "max": "200 kg/s"},
            [105.1, 129.3, 168.4],
        ),
        ({"distribution": "choice", "values": ["50 kg/s", "90 kg/s"], "weights": [1, 4]}, [50, 90, 90]),
    ],
)
def test_percentiles_of_power_are_those_of_the_flow_that_it_is_in_proportion_to(law, expected):
    study = uncertainty(FLASH, {"resource.flow": law}, samples=40, **QUIET)
    each = study["net_power"][0] / study["resource.flow"][0]
    found = study.percentiles.loc["net_power [kW]", ["P10", "P50", "P90"]] / each
    assert list(found) == pytest.approx(expected, rel=0.08)  # a sample may lie anywhere in its fortieth


def test_a_seed_repeats_and_samples_without_a_result_are_owned_up_to():
    inputs = {"resource.flow": {"distribution": "uniform", "min": "-50 kg/s", "max": "150 kg/s"}}
    first, again, other = (uncertainty(FLASH, inputs, samples=4, seed=seed, **QUIET) for seed in (1, 1, 2))
    assert list(first["resource.flow"]) == list(again["resource.flow"]) != list(other["resource.flow"])
    assert "25.0% of the samples have no result" in str(first)
    assert uncertainty(FLASH, inputs, samples=4, indices=True, **QUIET).indices is None


@pytest.mark.parametrize(
    ("law", "options", "words"),
    [
        ({"distribution": "gauss"}, {}, "Choose from"),
        ({"distribution": "normal", "mean": 0.8}, {}, "needs mean and sd"),
        ({"distribution": "normal", "mean": 0.8, "sd": 0}, {}, "above zero"),
        (UNIT | {"min": 2}, {}, "below its max"),
        (UNIT, {"samples": 100, "indices": True}, "power of two, such as 128"),
        (UNIT, {"samples": 10**9}, "The most is 5,000,000"),
        (UNIT, {"design": "frozen"}, "redesign, fixed"),
    ],
)
def test_a_bad_distribution_is_refused(law, options, words):
    with pytest.raises(InputError, match=words):
        uncertainty(FLASH, {"plant.turbine_efficiency": law}, **options)


def test_one_fixed_plant_costs_the_same_in_every_sample_and_never_beats_a_redesign():
    source = case(brine(230, cost="30e6 USD"), "flash", "wet_tower", part_load=True)
    inputs = {"resource.flow": {"distribution": "uniform", "min": "120 kg/s", "max": "170 kg/s"}}
    fixed, anew = (uncertainty(source, inputs, samples=4, design=design, **QUIET) for design in ("fixed", "redesign"))
    assert list(fixed["capital_cost"]) == pytest.approx([fumarole.run(source)["capital_cost"]] * 4, rel=1e-5)
    assert anew["capital_cost"].max() > 1.02 * anew["capital_cost"].min()
    assert (fixed["lcoe"] > anew["lcoe"]).all()


def test_screening_ranks_what_single_runs_give_and_says_why_the_rest_fail():
    source = case(brine(150), "binary", pinch={"min": "3 K"}, evaporation_pressure="5 bar")
    study = screen(source, plants=["single_flash", "supercritical"], fluids=["Propane", "Isopentane", "Gin"], **QUIET)
    assert list(study["working_fluid"]) == ["Propane", "", "Isopentane", "Gin"]
    assert list(study["rank"][:2]) == [1, 2]
    assert study["lcoe"][1] == pytest.approx(fumarole.run(case(brine(150), "flash"))["lcoe"], rel=1e-5)
    assert "critical temperature" in study["reason"][2]
    assert "Gin" in study["reason"][3]
    assert "chose its own plant.evaporation_pressure" in str(study)
    assert len(fumarole.plot(study).axes[0].patches) == 4


def test_a_multistart_finds_the_deeper_of_two_wells():
    study = multistart(algebra(lambda x, a, b: (x**2 - 1) ** 2 + 0.1 * x + 1), minimize="y", starts=8, **QUIET)
    slopes = np.roots([4, 0, -4, 0.1])
    depths = sorted((x**2 - 1) ** 2 + 0.1 * x + 1 for x in slopes)
    assert study["y"].min() == pytest.approx(depths[0])
    assert study["y"][0] == pytest.approx(depths[1])
    assert "misses the best" in study.notes[0]


def test_the_commands_take_their_studies_from_the_case_file(tmp_path):
    text = examples.path("back_pressure").read_text().replace("measured_well.csv", "w.csv")
    (tmp_path / "w.csv").write_text((examples.path("binary").parent / "measured_well.csv").read_text())
    text += "[uncertainty]\nsamples = 4\n"
    text += 'inputs.plant.turbine_efficiency = {distribution = "uniform", min = 0.7, max = 0.8}\n'
    (tmp_path / "c.toml").write_text(text + '[trade_off]\nmaximize = "net_power"\nminimize = "lcoe"\ncount = 3\n')
    for name, more, words in [
        ("uncertainty", [], "P90"),
        ("trade-off", [], "3 of 3"),
        ("multistart", ["--starts", "2"], "No other local optimum"),
        ("sensitivity", [], "elasticity"),
    ]:
        out = tmp_path / f"{name}.csv"
        ran = CliRunner().invoke(main, [name, str(tmp_path / "c.toml"), "--out", str(out), *more])
        assert (ran.exit_code, words in ran.stdout) == (0, True), ran.output
        assert len(pd.read_csv(out)) >= 3
