"""Input that is nested too deeply, and reports given in place of a case, each get one short line."""

import json

import pytest
from click.testing import CliRunner

import fumarole
from fumarole import InputError, Result, examples
from fumarole.app.cli import main
from fumarole.io.files import read_toml

KEY = ".".join(["a"] * 900)
DEEP = {
    "key": f"{KEY} = 1",
    "many_keys": "".join(f"k{k}.{KEY} = 1\n" for k in range(45)),
    "one_long_key": f"{'a.' * 40_000}a = 1",
    "quoted_key": '"a" . ' * 900 + "a = 1",
    "header": f"[{KEY}]",
    "array_of_tables": f"[[{KEY}]]",
    "inline_tables": "a = " + "{a = " * 400 + "1" + "}" * 400,
    "arrays": "a = " + "[\n" * 400 + "]" * 400,
    "a_little_of_each": f"[{KEY[:29]}]\n{KEY[:29]} = 1",
    "after_a_long_string": f'a = """it\'s "quoted""""\n{KEY} = 1',
}


def refusal(*arguments):
    ran = CliRunner().invoke(main, list(map(str, arguments)))
    assert (ran.exit_code, ran.stderr.count("\n")) == (2, 1), ran.output
    assert len(ran.stderr) < 600
    return ran.stderr


@pytest.mark.parametrize("name", DEEP)
def test_deep_toml_is_refused(tmp_path, name):
    (path := tmp_path / "case.toml").write_text(DEEP[name])
    assert "nested more than 20 levels" in refusal("run", path)


def test_a_file_of_very_many_tables_is_refused(tmp_path):
    (path := tmp_path / "case.toml").write_text("".join(f"k{k}.{KEY[:31]} = 1\n" for k in range(7000)))
    assert "more than 100,000 tables" in refusal("run", path)


def test_dots_and_brackets_in_texts_comments_and_numbers_are_no_nesting(tmp_path):
    noise = "[{." * 50
    text = f'a = "\\"{noise}" # {noise}\nb = \'{noise}\'\nc = """\n"{noise}"""\nd = [{"1.5, " * 50}]\n'
    (path := tmp_path / "case.toml").write_text(text)
    assert read_toml(path, "case file") == {"a": f'"{noise}', "b": noise, "c": f'"{noise}', "d": [1.5] * 50}


@pytest.mark.parametrize("levels", [100, 100_000])
@pytest.mark.parametrize("command", ["run", "show"])
def test_deep_json_is_refused(tmp_path, command, levels):
    (path := tmp_path / "plant.json").write_text('{"format": 1, "inputs": ' + "[" * levels + "]" * levels + "}")
    assert "nested more than 20 levels" in refusal(command, path)


@pytest.mark.parametrize(
    "arguments",
    [
        ("run", "--set", f"{KEY}=1"),
        ("run", "--set", f"resource.flow={{{KEY} = 1}}"),
        ("run", "--set", "resource.flow=" + "[" * 300 + "]" * 300),
        ("compare", "--scale", f"{KEY}=1.2"),
        ("uncertainty", "--input", f"resource.flow={{{KEY} = 1}}"),
    ],
    ids=["key", "table", "list", "scale", "input"],
)
def test_a_deep_option_is_refused(arguments):
    assert "nested more than 20 levels" in refusal(arguments[0], "binary", *arguments[1:])


def test_a_deep_or_circular_dict_is_refused():
    deep, circular = json.loads('{"a": ' * 600 + "1" + "}" * 600), {}
    circular["plant"] = circular["resource"] = circular
    for make in (
        lambda: fumarole.load(deep),
        lambda: fumarole.Case(circular),
        lambda: fumarole.load(examples.path("binary"), {"resource.flow": deep}),
        lambda: fumarole.load(examples.path("binary"), {KEY: 1}),
    ):
        with pytest.raises(InputError, match="nested more than 20 levels"):
            make()


@pytest.fixture(scope="module")
def result():
    return fumarole.run(examples.path("back_pressure"))


@pytest.mark.parametrize("suffix", [".xlsx", ".html"])
def test_a_report_in_place_of_a_case_points_to_the_json(tmp_path, result, suffix):
    result.save(report := tmp_path / f"plant{suffix}")
    for command in ("run", "show", "plot", "sweep", "compare"):
        assert "--report plant.json" in refusal(command, report)
    result.save(tmp_path / "plant.json")
    for read in (fumarole.load, Result.load):
        with pytest.raises(InputError, match=r"Give the JSON result in its place, such as .*plant\.json"):
            read(report)
