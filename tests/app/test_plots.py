import itertools
from xml.etree import ElementTree

import numpy as np
import pandas
import pytest
from CoolProp.CoolProp import PropsSI
from idaes.models.unit_models import Heater, PressureChanger
from matplotlib.text import Text

import fumarole
from fumarole import InputError, connect
from fumarole.app.exergy import balance
from fumarole.app.plant_view import view, views
from fumarole.app.plots.placement import arrange
from fumarole.app.plots.routing import HALF, centre, route
from fumarole.studies.design.study import Study
from support import AWKWARD_NAMES, BAR, C, brine, feed, flowsheet, heater_differences, textbook


def texts(figure):
    return [text.get_text() for text in figure.findobj(Text)]


def drawn_texts(figure, monkeypatch):
    """Each piece of text that reaches the page, with its box."""
    found, draw = {}, Text.draw

    def record(text, renderer):
        if text.get_visible() and text.get_text().strip():
            found[id(text)] = text.get_text(), Text.get_window_extent(text, renderer).padded(-1)
        draw(text, renderer)

    with monkeypatch.context() as patch:
        patch.setattr(Text, "draw", record)
        figure.canvas.draw()
    return list(found.values())


@pytest.mark.parametrize(
    ("name", "kinds", "units"),
    [
        ("double_flash", ("flowsheet", "ts", "wells", "exergy"), "us"),
        ("heat_and_power", ("flowsheet", "ph", "tq", "costs", "sensitivities"), "si"),
        ("scenario_7", ("flowsheet", "lifetime"), "si"),
    ],
)
def test_no_label_is_clipped_or_covers_another(solved, monkeypatch, name, kinds, units):
    for kind in kinds:
        figure = fumarole.plot(solved(name), kind, units=units)
        labels = drawn_texts(figure, monkeypatch)
        assert len(labels) > 10
        assert [text for text, box in labels if not all(figure.bbox.contains(*xy) for xy in box.corners())] == []
        assert [(a, b) for (a, one), (b, other) in itertools.combinations(labels, 2) if one.overlaps(other)] == []


def test_the_flowsheet_gives_each_state_in_either_units(solved):
    assert "150 °C\n12 bar\n140 kg/s" in texts(fumarole.plot(solved("heat_and_power")))
    assert "302 °F\n174 psia\n1,111,130 lb/h" in texts(fumarole.plot(solved("heat_and_power"), units="us"))


def test_lines_go_round_boxes_even_where_they_must_cross():
    links = tuple(itertools.combinations(range(5), 2))  # no plane holds these without a crossing
    cells = arrange(5, links, 0)
    assert len(set(cells)) == 5
    paths = route(cells, links)
    for ends, path in zip(links, paths, strict=True):
        inside = [
            [k for k, cell in enumerate(cells) if (np.abs(np.subtract(s, centre(cell))) <= HALF).all()] for s in path
        ]
        assert inside == [[ends[0]], *[[]] * (len(path) - 2), [ends[1]]]
    steps = [frozenset(step) for path in paths for step in itertools.pairwise(path)]
    assert len(steps) == len(set(steps))


def test_a_cycle_is_drawn_through_coolprops_states_under_its_dome(solved):
    result = solved("heat_and_power")
    dome, *_, states = fumarole.plot(result, "ts").axes[0].lines
    assert dome.get_ydata().max() == pytest.approx(PropsSI("Tcrit", "Isobutane") - C, abs=0.05)
    names = "heater.cold_out", "turbine.outlet", "condenser.outlet", "feed_pump.outlet"
    for name, (entropy, celsius) in zip(names, states.get_xydata(), strict=True):
        at = "P", result.streams[name]["pressure"].value * BAR, "H", result.streams[name]["enthalpy"].value * 1e3
        assert (entropy * 1e3, celsius + C) == pytest.approx(PropsSI(["S", "T"], *at, "Isobutane"))


def test_the_pinch_is_marked_where_the_curves_are_closest(solved):
    result = solved("heat_and_power")
    panels = {panel.get_title(): panel for panel in fumarole.plot(result, "tq").axes}
    marks = {name: panel.lines[-1].get_xydata() for name, panel in panels.items()}
    gaps = heater_differences(result, "Isobutane")
    (duty, hot), (_, cold) = marks["heater"]
    assert hot - cold == pytest.approx(gaps.min(), abs=0.05)  # the grid of 1,000 steps over the kink
    assert duty / result.equipment["heater"]["duty"].value == pytest.approx(gaps.argmin() / 999, abs=0.002)
    assert marks["condenser"][0, 1] - marks["condenser"][1, 1] == pytest.approx(result["cooling.pinch"], abs=0.01)


def test_each_well_runs_on_its_curve(solved):
    lines = fumarole.plot(solved("double_flash"), "wells").axes[0].lines
    curve, point = lines[2:4]
    assert curve.get_label() == "2"
    for pressure, flow in (*curve.get_xydata(), *point.get_xydata()):
        assert flow == pytest.approx(-0.008 * pressure**2 + 0.262 * pressure + 37.5, abs=1e-4)
    assert point.get_xdata()[0] == pytest.approx(solved("double_flash")["production_pressure"])


def test_the_cost_bars_add_up_to_the_totals(solved):
    result = solved("heat_and_power")
    capital, energy = (sum(bar.get_width() for bar in panel.patches) for panel in fumarole.plot(result, "costs").axes)
    assert (capital * 1e6, energy) == pytest.approx((result["capital_cost"], result["lcoe"]))


def test_the_years_follow_the_decline_and_average_to_the_summary():
    resource = brine(150, temperature_decline=0.003)
    result = fumarole.run({"resource": resource, "plant": {"kind": "binary", "model": "getem"}})
    output, temperature = (panel.lines[0].get_ydata() for panel in fumarole.plot(result, "lifetime").axes)
    assert output.mean() == pytest.approx(result["net_power"])
    assert temperature[:10] == pytest.approx([150 / (1 + 0.003 * (year + 0.5)) for year in range(10)], rel=1e-4)


def test_years_in_which_the_pumps_take_everything_are_shown_and_warned_of():
    resource = brine(110, temperature_decline=0.004, pump_depth="600 m")
    result = fumarole.run({"resource": resource, "plant": {"kind": "binary", "model": "getem"}})
    losing = [row["year"].value for row in result.lifetime if row["net_power"].value < 0]
    assert any(f"in {len(losing)} year(s), first in year {losing[0]:g}." in warning for warning in result.warnings)


def test_exergy_losses_match_a_calculation_from_steam_tables():
    """100 kg/s at 240 degC, flashed at 150 and condensed at 50, against 25. Each loss is T0 times the entropy made."""

    def table(celsius, *second):
        return PropsSI(["H", "S"], "T", celsius + C, *second, "Water") / 1e3

    (feed_h, feed_s), (dead_h, dead_s), t0 = table(240, "Q", 0), table(25, "P", 101325), 25 + C
    (hf, sf), (hg, sg), (cold_hf, cold_sf), (cold_hg, cold_sg) = (table(t, "Q", x) for t in (150, 50) for x in (0, 1))
    steam = 100 * (feed_h - hf) / (hg - hf)
    work = 0.85 * (hg - cold_hf - (sg - cold_sf) / (cold_sg - cold_sf) * (cold_hg - cold_hf))
    exhaust_s = cold_sf + (hg - work - cold_hf) / (cold_hg - cold_hf) * (cold_sg - cold_sf)
    expected = {
        "flash_valve_1": t0 * (steam * sg + (100 - steam) * sf - 100 * feed_s),
        "turbine_1": steam * (t0 * (exhaust_s - sg) + 0.03 * work),
        "condenser": steam * (hg - work - cold_hf) * (1 - t0 / 323.15),
        "injection": (100 - steam) * (hf - dead_h - t0 * (sf - dead_s)),
        "condenser.outlet (leaves)": steam * (cold_hf - dead_h - t0 * (cold_sf - dead_s)),
    }
    boiling = {"separator_pressure": 150, "exhaust_pressure": 50}
    pressures = {key: f"{PropsSI('P', 'T', celsius + C, 'Q', 0, 'Water')} Pa" for key, celsius in boiling.items()}
    case = textbook(brine(240, 100), "flash", baumann=False, turbine_efficiency=0.85, generator_efficiency=0.97)
    case["plant"] |= pressures
    found = balance(view(fumarole.run(case, {"site.air_temperature": "25 degC"})))
    assert {name: loss for name, loss in found.losses.items() if abs(loss) > 1e-3} == pytest.approx(expected)
    assert found.products == pytest.approx({"net_power": 0.97 * steam * work})
    assert found.supply == pytest.approx(100 * (feed_h - dead_h - t0 * (feed_s - dead_s)))


@pytest.mark.parametrize(
    "name", ["double_flash", "heat_and_power", "gassy_flash", "gengeo_co2", "getem_egs_flash", "scenario_7"]
)
def test_exergy_closes_on_the_net_power_and_no_unit_makes_any(solved, name):
    result = solved(name)
    (found,) = map(balance, views(result))
    power = 40e3 if name == "getem_egs_flash" else result["net_power"]  # as stated, before its decline
    assert found.supply == pytest.approx(power + found.products.get("heat", 0) + sum(found.losses.values()))
    assert min(found.losses.values()) > -1e-6 * found.supply


def test_heat_that_is_sold_counts_at_its_carnot_factor(solved):
    mean = 30 / np.log((70 + C) / (40 + C))
    sold = balance(view(solved("heat_and_power"))).products["heat"]
    assert sold == pytest.approx(12e3 * (1 - (15 + C) / mean), rel=1e-3)  # water's heat capacity varies by 0.3 %


def test_a_flowsheet_of_idaes_units_with_open_ends_is_drawn_and_balanced():
    model, fs = flowsheet()
    fs.superheater = Heater(property_package=fs.water)
    fs.expander = PressureChanger(property_package=fs.water, thermodynamic_assumption="isentropic", compressor=False)
    connect(fs.superheater.outlet, fs.expander.inlet)
    enthalpy = feed(fs.superheater.inlet, "Water", 10, 10, quality=1) + 3e5
    fs.superheater.heat_duty.fix(3e6)
    fs.expander.outlet.pressure.fix(BAR)
    fs.expander.efficiency_isentropic.fix(1.0)
    result = fumarole.optimize(model)
    assert {"enters", "superheater", "expander", "leaves"} <= set(texts(fumarole.plot(result)))
    found, entropy = balance(view(result)), PropsSI("S", "P", 10 * BAR, "H", enthalpy, "Water")
    assert found.products["net_power"] == pytest.approx(
        (enthalpy - PropsSI("H", "P", BAR, "S", entropy, "Water")) / 100
    )
    assert [name for name, loss in found.losses.items() if abs(loss) > 0.01] == ["expander.outlet (leaves)"]
    with pytest.raises(InputError, match="built by hand, so it holds no case"):
        fumarole.run(result)


def test_a_point_and_a_plant_are_chosen_by_name(solved):
    result, point = solved("awkward"), AWKWARD_NAMES[0]
    chosen = view(result, point, result.plants[1].name)
    assert chosen.figure("air", "temperature") == pytest.approx(25)
    assert chosen.nodes["well"].curve.well == AWKWARD_NAMES[1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"kind": "wells"},
            r"needs wells with output curves\. This result has: flowsheet, ts, ph, tq, exergy, costs, s",
        ),
        ({"kind": "exrgy"}, r"not a kind of plot\. Did you mean 'exergy'\? This result has: flowsheet"),
        ({"kind": "cycle.png"}, r"Give it as out='cycle\.png'"),
        ({"out": "cycle.gif"}, r"End its name in one of \.png"),
        ({"point": "summer"}, "has only one"),
        ({"plant": "central"}, "not a plan"),
        ({"units": "metric"}, "'si' or 'us'"),
        ({"show": "lcoe"}, "does not apply to a plot of a result"),
    ],
)
def test_a_plot_that_cannot_be_drawn_says_what_can(solved, options, message):
    with pytest.raises(InputError, match=message):
        fumarole.plot(solved("heat_and_power"), **options)


def test_names_that_look_like_code_stay_text_in_svg(solved, tmp_path):
    fumarole.plot(solved("awkward"), "wells", tmp_path / "wells.svg")
    elements = list(ElementTree.parse(tmp_path / "wells.svg").iter())
    assert not [element for element in elements if element.tag.endswith("script")]
    written = {element.text for element in elements if element.tag.endswith("text")}
    assert {*AWKWARD_NAMES, "Output curves of the wells: $x^$"} <= written


def test_a_study_is_drawn_in_us_units_and_shows_in_a_notebook():
    table = pandas.DataFrame(
        {"resource.temperature [degC]": [100.0, 200.0], "status": "optimal", "lcoe [USD/MWh]": 90.0}
    )
    figure = fumarole.plot(Study("sweep", table, ["resource.temperature [degC]"], ["lcoe"]), units="us")
    assert list(figure.axes[0].lines[0].get_xdata()) == pytest.approx([212, 392])
    assert figure._repr_png_().startswith(b"\x89PNG")
