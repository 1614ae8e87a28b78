import re
import runpy
import tomllib
from pathlib import Path

import click
import pytest

import fumarole
from fumarole import examples, studies, units
from fumarole.app.cli import main
from fumarole.studies import compare

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
GENERATE = runpy.run_path(str(ROOT / "docs" / "generate.py"))


def blocks(language, text):
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_a_page_is_current_and_its_samples_and_links_work(page):
    text = page.read_text(encoding="utf-8")
    assert GENERATE["refreshed"](text) == text, "run docs/generate.py"
    for sample in blocks("toml", text):
        if file := re.match(r"# (\w+\.toml)\n", sample):  # saved for the page's own samples to run
            assert text.count(file[1]) > 1
        elif "resource" in (case := tomllib.loads(sample)):
            assert fumarole.run(case).checks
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


def test_every_unit_is_in_the_manual():
    overview = (ROOT / "docs" / "units" / "README.md").read_text(encoding="utf-8")
    classes = [name for name in units.__all__ if name[0].isupper() and name not in ("Unit", "OutputCurve")]
    assert [name for name in classes if f"`{name}`" not in overview] == []
