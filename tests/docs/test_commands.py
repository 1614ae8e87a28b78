"""Each page's ``fumarole`` commands, from its shell blocks and its prose, run in their order in an empty folder.

One must succeed, unless its line ends in ``# exit status N``, and must write the files that it names.
"""

import re
import runpy
import shlex
from itertools import pairwise
from pathlib import Path

import click
import pytest
from click.testing import CliRunner
from distributed import LocalCluster

from fumarole.app.cli import main

pytestmark = pytest.mark.commands

ROOT = Path(__file__).parents[2]
GENERATE = runpy.run_path(str(ROOT / "docs" / "generate.py"))
PIECE = re.compile(r"```(?P<language>\w+)\n(?P<code>.*?)```|`(?P<prose>fumarole\s[^`]*)`", re.DOTALL)
ANY_CASE = "binary"  # where the prose says CASE

# The commands that are not run as they stand, with the options that each is given.
CUT_SHORT = {
    # It is the benchmark of the paper's whole grid, which takes ten minutes.
    "database build loops.h5": "--set 'flow=20 kg/s' --set 'depth=3 km' --set 'lateral_length=9 km'",
}


def steps(page):
    """A file to save, as a name and its text; or a command, as its words and its exit status."""
    for piece in PIECE.finditer(page.read_text(encoding="utf-8")):
        if piece["prose"]:
            yield [ANY_CASE if word == "CASE" else word for word in shlex.split(piece["prose"])[1:]], 0
        elif piece["language"] == "toml" and (file := GENERATE["SAVED"].match(piece["code"])):
            yield Path(file[1]), piece["code"]
        elif piece["language"] == "sh":
            for line in piece["code"].replace("\\\n", "").splitlines():
                status = re.search(r"# exit status (\d+)$", line)
                yield from ((words, int(status[1]) if status else 0) for words in GENERATE["commands"](line))


def commands(page):
    return [words for words, _ in steps(page) if not isinstance(words, Path)]


PAGES = [page for page in (ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))) if commands(page)]


def is_only_a_name(words):
    """Such as "``fumarole run`` ignores this table", which gives the command nothing to work on."""
    command = main
    while words and isinstance(command, click.Group):
        command, words = command.commands[words[0]], words[1:]
    return not words and (isinstance(command, click.Group) or any(each.required for each in command.params))


def outputs(words):
    """Patterns for the files that a command names."""
    named = [value for option, value in pairwise(words) if option in ("--out", "--report", "--plot")]
    if words[:2] == ["database", "build"]:
        named.append(words[2])
    return named + [f"{name}.*" for name in words[1:] if words[0] == "example"]


@pytest.fixture
def scheduler():
    with LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        yield cluster.scheduler_address


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_a_pages_commands_run_in_their_order(page, tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    for step, expected in steps(page):
        if isinstance(step, Path):
            step.write_text(expected, encoding="utf-8")
            continue
        line = shlex.join(step)
        words = [*step, *shlex.split(CUT_SHORT.get(line, "")), *["--help"] * is_only_a_name(step)]
        if "--scheduler" in words:  # the test's own, whatever address the page shows
            words[words.index("--scheduler") + 1] = request.getfixturevalue("scheduler")
        assert not [name for name in outputs(step) if any(tmp_path.glob(name))], f"{line} would replace a file"
        run = CliRunner().invoke(main, words, catch_exceptions=False)
        assert run.exit_code == expected, f"{line}\n{run.output}"
        for name in outputs(step):
            assert any(file.stat().st_size for file in tmp_path.glob(name)), f"{line} did not write {name}"


def test_what_is_cut_short_is_in_the_manual():
    assert set(CUT_SHORT) <= {shlex.join(words) for page in PAGES for words in commands(page)}
