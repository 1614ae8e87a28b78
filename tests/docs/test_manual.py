import re
import runpy
import tomllib
from fnmatch import fnmatch
from pathlib import Path

import click
import pyomo.environ as pyo
import pytest

import fumarole
from fumarole import examples, studies, units
from fumarole.app.cli import main
from fumarole.flowsheets.case.kinds import ENTRY_POINTS
from fumarole.studies import compare

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
GENERATE = runpy.run_path(str(ROOT / "docs" / "generate.py"))
UNIT_PAGES = ROOT / "docs" / "units"
UNITS = [name for name in units.__all__ if name[0].isupper() and name not in ("Unit", "OutputCurve", "Effect")]
SECTIONS = ["Example", "What to specify", "Equations", "Assumptions", "Checks"]


def blocks(language, text):
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_a_page_is_current_and_its_samples_and_links_work(page):
    text = page.read_text(encoding="utf-8")
    assert GENERATE["refreshed"](text) == text, "run docs/generate.py"
    for sample in blocks("toml", text):
        if file := GENERATE["SAVED"].match(sample):  # saved for the page's own samples to run
            assert text.count(file[1]) > 1
        elif "resource" in (case := tomllib.loads(sample)):
            assert fumarole.run(case).checks
        elif "project" in case:  # part of a user's pyproject.toml
            assert list(case["project"]["entry-points"]) == [ENTRY_POINTS]
        else:
            assert_completes_a_case(case)
    for link in re.findall(r"\]\(([^)#:]+)[#)]", text):
        assert (page.parent / link).exists(), link


def assert_completes_a_case(tables):
    """A sample that is only part of a case is put into an example."""
    case = tomllib.loads(examples.path("getem_binary" if "improved" in tables else "binary").read_text()) | tables
    if "improved" in tables:
        assert compare(case).to_dict()
    elif "sweep" in tables:
        case["sweep"]["sites"] = str(examples.path("binary").with_name(case["sweep"]["sites"]))
        assert len(studies.sweep(case, progress=False).solved)
    elif "uncertainty" in tables:
        assert len(studies.uncertainty(case, samples=2, progress=False).solved) == 2
    else:
        assert fumarole.run(case).checks


def test_every_command_in_the_manual_is_one_that_the_program_takes():
    found = [
        words
        for page in PAGES
        for block in blocks("sh", page.read_text("utf-8"))
        for words in GENERATE["commands"](block)
    ]
    assert len(found) > 20
    for words in found:
        command = main
        while isinstance(command, click.Group):
            command, words = command.commands[words[0]], words[1:]
        _, extra, _ = command.make_parser(click.Context(command)).parse_args(words)
        assert not extra, words


def test_no_sample_escapes_the_tests():
    """Only a fence that is spelt as ``generate.py`` expects gets run."""
    for page in PAGES:
        fences = re.findall(r"^.*(?:```|~~~).*$", page.read_text(encoding="utf-8"), re.MULTILINE)
        assert set(fences[::2]) <= {"```python", "```sh", "```toml", "```text"}, page
        assert set(fences[1::2]) <= {"```"}, page


def unit_page(name):
    return UNIT_PAGES / f"{re.sub(r'(?<=.)(?=[A-Z])', '-', name).lower()}.md"


def equations(page):
    return page.read_text(encoding="utf-8").split("\n## Equations\n")[1].split("\n## ")[0]


def named_in(section):
    """The names that begin the lines of a block of equations."""
    lines = re.findall(r"^(\w+(?:, \w+)*)   +\S", "".join(blocks("text", section)), re.MULTILINE | re.ASCII)
    return {name for line in lines for name in line.split(", ")}


@pytest.mark.parametrize("name", UNITS)
def test_every_unit_is_in_the_manual(name):
    page = unit_page(name)
    text = page.read_text(encoding="utf-8")
    assert f"[`{name}`]({page.name})" in (UNIT_PAGES / "README.md").read_text(encoding="utf-8")
    assert f"units/{page.name}" in (ROOT / "mkdocs.yml").read_text(encoding="utf-8")
    assert re.findall(r"^##? (.*)", text, re.MULTILINE) == [name, *SECTIONS]
    (example,) = blocks("python", text)
    assert f"units.{name}(" in example
    assert len(example.splitlines()) <= 15
    assert re.search(r"<!-- generated: output -->\n```text\n.*\d", text)
    assert re.search(rf"<!-- generated: unit {name}\b", text)


@pytest.mark.parametrize("name", UNITS)
def test_a_units_page_has_its_equations_under_their_names(name):
    """One that units share may stand on a page whose equations this one links to."""
    (arguments,) = re.findall(r"<!-- generated: unit (.*) -->", unit_page(name).read_text(encoding="utf-8"))
    model, own = GENERATE["built"](*arguments.split()), equations(unit_page(name))
    unit = model.fs.unit
    assert named_in(own) <= {item.local_name for item in unit.component_objects()}
    linked = re.findall(r"\]\(([\w-]+\.md)#equations\)", own)
    sections = [own, *(equations(UNIT_PAGES / page) for page in linked)]
    written = {word for section in sections for word in (*named_in(section), *re.findall(r"`([\w*]+)`", section))}
    for equation in (item.local_name for item in unit.component_objects(pyo.Constraint, descend_into=False)):
        assert any(fnmatch(equation, word) for word in (*written, "*_definition", "*_sizing")), equation
