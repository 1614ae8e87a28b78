import json
import subprocess
import sys
import tomllib
from html.parser import HTMLParser

import openpyxl
import pytest
from click.testing import CliRunner

import fumarole
from fumarole import InputError, Result, examples
from fumarole.app.cli import main
from support import AWKWARD_NAMES


class Page(HTMLParser):
    """A page's tags with their attributes, and its text by the tag that holds it."""

    def __init__(self, markup):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        if self.tags and text.strip():
            self.texts.append((self.tags[-1][0], text))


def workbook(result, path, **options):
    result.save(path / "plant.xlsx", **options)
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path / "plant.xlsx")}


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(main, arguments, catch_exceptions=False)


def test_the_page_stands_alone_holds_its_case_and_keeps_names_as_text(solved, tmp_path):
    result = solved("awkward")
    result.save(tmp_path / "plant.html", title=AWKWARD_NAMES[0])
    page = Page((tmp_path / "plant.html").read_text(encoding="utf-8"))
    assert "script" not in {tag for tag, _ in page.tags}
    assert {("h1", AWKWARD_NAMES[0]), *(("td", name) for name in AWKWARD_NAMES)} <= set(page.texts)
    addresses = [value for _, attributes in page.tags for name, value in attributes.items() if name in ("src", "href")]
    assert [address for address in addresses if not address.startswith(("data:", "#"))] == []
    assert sum(tag == "img" for tag, _ in page.tags) == len(
        2 * ["flowsheet", "wells", "ts", "ph", "exergy"] + ["costs"]
    )
    assert tomllib.loads(dict(page.texts)["pre"]) == result.inputs


def test_of_too_many_points_the_page_draws_the_least_and_the_most_and_says_so(solved, tmp_path, monkeypatch):
    monkeypatch.setattr("fumarole.app.reports.page._MOST_VIEWS", 2)
    monkeypatch.setattr("fumarole.app.reports.page._SECTIONS", {"Design": ("flowsheet",)})
    solved("closed_loop_heat").save(tmp_path / "plant.html")
    page = Page(text := (tmp_path / "plant.html").read_text(encoding="utf-8"))
    assert [name for tag, name in page.texts if tag == "label"] == ["age 0.25", "age 40"]  # a loop only cools
    assert "Of the 5 operating points, 2 are drawn" in text
    assert len({attributes["src"] for tag, attributes in page.tags if tag == "img"}) == 2


def test_a_notebook_gets_tables_with_names_as_text(solved):
    page = Page(solved("awkward")._repr_html_())
    assert "script" not in {tag for tag, _ in page.tags}
    assert {("td", "net_power"), ("td", f"{solved('awkward')['net_power']:,.0f}"), ("td", AWKWARD_NAMES[0])} <= set(
        page.texts
    )


def test_the_workbook_has_numbers_in_its_cells_and_the_inputs(solved, tmp_path):
    result = solved("heat_and_power")
    book = workbook(result, tmp_path)
    assert ("net_power", pytest.approx(result["net_power"], rel=1e-14), "kW") in [row[:3] for row in book["Summary"]]
    assert sum(row[1] for row in book["Capital cost"][1:]) == pytest.approx(result["capital_cost"])
    assert sum(row[2] for row in book["Exergy"][2:]) == pytest.approx(book["Exergy"][1][2])
    assert ("resource.temperature", 150, "degC") in book["Inputs"]
    book = workbook(result, tmp_path, units="us")
    assert ("resource.temperature", 302, "degF") in book["Inputs"]
    assert dict(zip(*book["Streams"][:2], strict=True))["pressure [psia]"] == pytest.approx(174.045, abs=1e-3)


def test_the_workbook_holds_no_formula(solved, tmp_path):
    assert [row[0] for row in workbook(solved("awkward"), tmp_path)["Wells"][1:]] == list(AWKWARD_NAMES)
    book = openpyxl.load_workbook(tmp_path / "plant.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert book["Wells"]["A3"].quotePrefix


@pytest.mark.parametrize(
    ("name", "sheet"),
    [
        ("scenario_7", "Plants"),
        ("awkward", "Points"),
        ("closed_loop_heat", "Lifetime"),
        ("getem_egs_flash", "Lifetime"),
    ],
)
def test_a_saved_result_reopens_unchanged_and_reports(solved, tmp_path, name, sheet):
    solved(name).save(tmp_path / "plant.json")
    reopened = Result.load(tmp_path / "plant.json")
    assert reopened == solved(name)
    assert {"Summary", "Streams", "Exergy", "Inputs", sheet} <= set(workbook(reopened, tmp_path))


def test_a_saved_result_needs_no_other_file_to_be_shown_drawn_and_run(run, tmp_path):
    case, wells = examples.copy("back_pressure", tmp_path)
    first = run("run", case.name, "--json", "--report", "a.json", "--report", "a.xlsx")
    assert json.loads(first.stdout) == json.loads((tmp_path / "a.json").read_text())
    case.unlink()
    wells.unlink()
    assert run("show", "a.json").stdout == run("run", "a.json").stdout
    assert run("plot", "a.json", "wells").stdout == "Wrote a_wells.png.\n"
    assert (tmp_path / "a_wells.png").read_bytes().startswith(b"\x89PNG")
    saved = Result.load("a.json")
    better = fumarole.run(saved, {"plant.generator_efficiency": saved.inputs["plant"]["generator_efficiency"] / 2})
    assert better["gross_power"] == pytest.approx(saved["gross_power"] / 2)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 2', r"has format = 2, but this fumarole reads up to 1\. Upgrade"),
        ('"format": 1', '"format": "one"', 'has format = "one", but a result has format = 1'),
        ('"format": 1,', "", "has no 'format'"),
        ('"summary": {', '"summary": {{', "is not valid JSON.* line 7"),
        ('"status": "optimal"', '"status": "Optimal"', "status = 'Optimal' is neither"),
        ('"value": 140.0', '"value": NaN', r"damaged: .*\.value = nan: input should be a finite number"),
        ('"value": 140.0', '"value": "140"', r"damaged: .*\.value = '140'"),
        ('"checks"', '"cheques"', "damaged: checks is missing"),
        ('"turbine.outlet": {', '"turbine.exit": {', r"names the stream turbine\.outlet, which is missing"),
        ('"unit": "kJ/kg"', '"unit": "Btu/lb"', "has no enthalpy in kJ/kg"),
    ],
)
def test_a_damaged_result_is_refused_with_the_cause(solved, tmp_path, old, new, message):
    (tmp_path / "plant.json").write_text(solved("heat_and_power").to_json().replace(old, new, 1))
    with pytest.raises(InputError, match=message):
        Result.load(tmp_path / "plant.json")


def test_a_result_whose_keys_were_sorted_keeps_its_largest_sensitivity_first(solved, tmp_path):
    result = solved("heat_and_power")
    (tmp_path / "plant.json").write_text(json.dumps(result.to_dict(), sort_keys=True), encoding="utf-16")
    assert next(iter(Result.load(tmp_path / "plant.json").sensitivities)) == next(iter(result.sensitivities))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("run", "absent.toml", "--report", "plant.pdf"), "End its name in one of .html, .xlsx, .json"),
        (("run", "absent.toml", "--report", "nowhere/plant.html"), "Cannot write nowhere"),
        (("plot", "absent.toml", "sankey"), "The kinds are: flowsheet, ts"),
        (("operate", "binary", "--conditions", "a.csv", "--out", "b.xlsx"), "saved only as CSV. End its name in .csv"),
        (("sweep", "binary", "--each", "plant.pinch", "5 K", "--out", "b.json"), "saved only as CSV"),
        (("sensitivity", "absent.toml", "--out", "nowhere/a.csv"), "Cannot write nowhere"),
        (("plan", "compare", "absent.toml", "--out", "nowhere/a.csv"), "Cannot write nowhere"),
        (("plan", "search", "offer.toml", "--out", "offer.toml"), "would replace an input"),
        (("show", "absent.json"), "Cannot read the result absent.json"),
    ],
)
def test_a_wrong_name_is_refused_before_any_solve(run, arguments, message):
    outcome = run(*arguments)
    assert outcome.exit_code == 2
    assert message in outcome.stderr


def test_help_and_a_plain_run_import_no_more_than_they_need():
    script = """if True:
        import sys
        from fumarole.app.cli import main
        for arguments in (["--help"], ["run", "back_pressure"]):
            main(arguments, standalone_mode=False)
            heavy = ["matplotlib"] + ["pandas", "pyomo", "CoolProp", "openpyxl"] * (arguments == ["--help"])
            print([name for name in heavy if name in sys.modules], file=sys.stderr)
    """
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr == "[]\n[]\n"
