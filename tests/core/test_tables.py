import csv
import io
import time
import zipfile
from datetime import datetime

import openpyxl
import pandas as pd
import pytest

from fumarole import InputError
from fumarole.io.files import write_table
from fumarole.io.tables.cells import heading, with_unit
from fumarole.io.tables.reader import Form, read_table
from fumarole.studies.design.study import write_frame

FORM = Form("table", "", lambda names: {"name", "flow"} <= set(names), lambda name: name in ("flow", "air"))
CLEAN = "name,flow [t/h],air [°C]\nÞ-1,1250.5,-3.5\nB 2,980,21\n"
ROWS = [["name", "flow [t/h]", "air [°C]"], ["Þ-1", 1250.5, -3.5], ["B 2", 980, 21]]
EXPECTED = [["Þ-1", "1250.5 t/h", "-3.5 °C"], ["B 2", "980 t/h", "21 °C"]]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def workbook(*sheets, change=None):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for k, rows in enumerate(sheets):
        sheet = book.create_sheet(f"S{k}")
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    book.save(saved)
    return saved.getvalue()


def edited(data, old, new):
    saved = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new) if "sheet2" in name else source.read(name))
    return saved.getvalue()


@pytest.fixture
def read(tmp_path):
    def saved_and_read(content, sheet=""):
        path = tmp_path / ("t.xlsx" if content[:2] == b"PK" else "t.csv")
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(f"{path}{sheet}", FORM)

    return saved_and_read


def stated(table):
    return [
        [with_unit(cell, heading(text)[1]) for text, cell in row.items() if heading(text)[0] in ("name", "flow", "air")]
        for row in table.rows.values()
    ]


SAVED = {
    **{name: CLEAN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "old_mac_lines": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n"),
    "decimal_comma": GERMAN,
    "stated_separator": "sep=;\n" + GERMAN,
    "quoted_decimal_comma": CLEAN.replace("1250.5", '"1250,5"').replace("-3.5", '"-3,5"'),
    "thousands_comma": CLEAN.replace("1250.5", '"1,250.5"'),
    "thousands_point": GERMAN.replace("1250", "1.250"),
    "thousands_space": GERMAN.replace("1250", "1\N{NARROW NO-BREAK SPACE}250"),
    "thousands_apostrophe": CLEAN.replace("1250", "1'250"),
    "minus_sign": CLEAN.replace("-3", "\N{MINUS SIGN}3"),
    "title_and_gaps": '"Tests", by name and flow\n\n' + "".join(f",{line},,\n,,,,,\n" for line in CLEAN.splitlines()),
    "capitals": CLEAN.replace("name", " NAME ").replace("flow [t/h]", "Flow (t/h)"),
    "unit_after_a_comma": GERMAN.replace("flow [t/h]", "flow, t/h"),
    "unit_on_a_second_line": CLEAN.replace("flow [t/h]", '"flow\n[t/h]"'),
    "row_of_units": CLEAN.replace("flow [t/h],air [°C]", "flow,air\n-,(t/h),°C"),
    "units_in_cells": "name,flow,air\nÞ-1,1250.5 t/h,-3.5 °C\nB 2,980 t/h,21 °C",
    "header_repeated": CLEAN.replace("B 2", CLEAN.splitlines()[0] + "\nB 2"),
    "comments_and_source": f"# exported\n{CLEAN}# end\nSource: the operator\n",
    "note_of_two_lines": CLEAN.replace("]\n", "],note\n").replace("-3.5", '-3.5,"shut in,\nthen opened"'),
    "markdown": "".join(
        f"| {line.replace(',', ' | ')} |\n" for line in CLEAN.replace("Þ", "---,---,---\nÞ").split("\n")
    ),
    "aligned": CLEAN.replace(",", "    "),
    "xlsx": workbook(ROWS),
    "xlsx_with_a_cover": workbook([["About"]], [["Tests"], [], *([None, *row] for row in ROWS)]),
    "xlsx_of_text": workbook([line.split(";") for line in GERMAN.splitlines()]),
    "xlsx_with_a_hidden_copy": workbook(ROWS[:2], ROWS, change=lambda b: setattr(b["S0"], "sheet_state", "hidden")),
    "xlsx_with_a_formula": edited(workbook(ROWS), b"<v>980</v>", b"<f>490*2</f><v>980</v>"),
    "xlsx_with_wrong_dimensions": edited(workbook(ROWS), b'ref="A1:C3"', b'ref="A1"'),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_a_table_reads_the_same_however_it_was_saved(read, content):
    table = read(content)
    assert (stated(table), table.warnings) == (EXPECTED, [])


@pytest.mark.parametrize(
    ("name", "degrees", "encoding"),
    [
        ("Þeistareykir", "°C", "cp1252"),
        ("Müller", "°C", "mac_roman"),
        ("Müller", "°C", "cp850"),
        ("Мутновская", "°C", "cp1251"),
        ("八丁原", "℃", "cp932"),
        ("羊八井", "℃", "gb18030"),
    ],
)
def test_a_guessed_code_page_is_named_if_a_name_depends_on_it(read, name, degrees, encoding):
    table = read(f"name,flow [t/h],air [{degrees}]\n{name},1,2\n".encode(encoding))
    assert stated(table) == [[name, "1 t/h", f"2 {degrees}"]]
    assert f'read as {encoding}, which gives "{name}"' in table.warnings[0]
    assert not read(f"name,flow [t/h],air [{degrees}]\nA,1,2\n".encode(encoding)).warnings


@pytest.mark.parametrize(
    ("content", "flows", "warning"),
    [
        ("name;flow;air\nA;1.250;2,5", ["1250"], "1.250 is read as 1250"),
        ("name;flow;air\nA;1,250;2,5", ["1.250"], ""),
        ('name,flow,air\nA,"1,250",2.5', ["1250"], ""),
        ("name,flow\nA,1.250", ["1.250"], ""),
        ("name;flow;air\nA;1,250;2.5\nB;0,5;1", ["1.250", "0.5"], ""),
        ("name;flow\nA;1.250\nB;1.250.000", ["1250", "1250000"], "1.250 is read as 1250"),
        (workbook([["name", "flow", "air"], ["A", 1.255, "2,5"]]), ["1.255"], ""),
        ("name,flow\nA,1\nB,2\nTotal,3", ["1", "2"], "line 4 is taken for a row of totals"),
        ("name,flow\nA,1\n\nchecked by JS", ["1"], "line 4 is taken for a note"),
        ("name,flow\n#1,1\n# B,2", ["1"], "line 3 is taken for a note"),
    ],
    ids=lambda value: "xlsx" if isinstance(value, bytes) else None,
)
def test_what_the_rest_of_the_table_settles_is_read_and_any_doubt_is_said(read, content, flows, warning):
    table = read(content)
    assert [row["flow"] for row in table.rows.values()] == flows
    assert [warning in each for each in table.warnings] == [True] * bool(warning)


REFUSED = [
    ("name;flow\nA;1.250", 'line 2, flow = "1.250": the point could mark thousands or decimals'),
    ('name,flow\nA,"1,250"', "the comma could mark thousands or decimals. Write 1250 for thousands, or 1,2500"),
    ("name,flow,air\nA,12,5,20", "line 2 has more cells"),
    ("name,flow,air,note\nA,12,5,20,\nB,13,20,", "line 2 has more cells"),
    ('name,flow,note\nA,1,"open\nB,2,\n', "line 2 opens a quote"),
    ('name,flow,note\nA,1,"open\nB,2,\nC,3,closed"\n', "line 2 opens a quote"),
    ("name  flow  air\nA        20", "line 2 has 2 cells, not 3"),
    ("name,flow [t/h]\n,kg/s\nA,1", "line 2 gives the unit kg/s to the column 'flow [t/h]'"),
    ("name,flow [t/h],FLOW [kg/s]\nA,1,2", "two columns named 'flow'"),
    ("name,flow\nÞórðarhöfði,1\n".encode() + b"\xe9,2", "broken character in line 3"),
    (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old .xls workbook, or has a password"),
    (workbook(ROWS)[:-40], "is damaged"),
    (edited(workbook(ROWS), b"</sheetData>", b""), "is damaged"),
    (edited(workbook(ROWS), b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet'), "is damaged"),
    (workbook(ROWS, ROWS), "Several sheets"),
]


@pytest.mark.parametrize(("content", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_what_could_be_misread_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(InputError) as refusal:
        read(content)
    assert cause in str(refusal.value)


def test_a_cell_may_repeat_its_column_s_unit_but_not_contradict_it():
    assert with_unit("80%", "%") == "80%"
    with pytest.raises(InputError, match="not the column's, bara"):
        with_unit("5 barg", "bara")


def test_a_formula_that_was_never_calculated_is_no_number(read):
    with pytest.raises(InputError, match="no saved value"):
        stated(read(workbook([ROWS[0], ["A", "=2*490", 21]])))


def test_a_sheet_is_chosen_by_name(read):
    assert stated(read(workbook(ROWS[:2], ROWS), "#s1")) == EXPECTED
    with pytest.raises(InputError, match="has no sheet 'S2'"):
        read(workbook(ROWS), "#S2")


def test_a_workbook_s_cells_are_read_as_they_are_shown(read):
    def dress(book):
        book["S0"].merge_cells("A2:A3")
        book["S0"]["B2"].number_format = "0%"

    rows = [["name", "flow", "day"], [7.0, 0.8, datetime(2024, 1, 15)], [None, "=1+1", True]]
    assert [list(row.values()) for row in read(workbook(rows, change=dress)).rows.values()] == [
        ["7", "80 %", "2024-01-15"],
        ["7", "=1+1", "True"],  # a formula that was never calculated is no number, and no empty cell
    ]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"name,flow\n" + b"A,1\n" * 2_600_000, "larger than 10 MB"),
        (lambda: b"name,flow\n" + b"A,1\n" * 200_001, "more than 200,000 rows"),
        (lambda: b"\n" * 9_000_000, "more than 1,100,000 lines"),
        (lambda: b"name,flow" + b",x" * 2000, "more than 1,000 columns"),
        (lambda: edited(workbook(ROWS), b"</sheetData>", b" " * 51_000_000), "unpacks to more than 50 MB"),
        (lambda: edited(workbook(ROWS), b'<row r="3"', b'<row r="999999999"'), "spans more than"),
    ],
)
def test_a_file_past_a_limit_is_refused_quickly(read, make, cause):
    content, started = make(), time.process_time()
    with pytest.raises(InputError, match=cause):
        read(content)
    assert time.process_time() - started < 5


@pytest.mark.parametrize("write", [write_table, lambda path, rows: write_frame(path, pd.DataFrame(rows))])
def test_a_name_like_a_formula_is_written_as_text_and_read_back_as_itself(tmp_path, write):
    names = ["=1+1", "@SUM(A1)", "-A1", "+A1", "'=1", "'t Zand"]
    write(path := tmp_path / "t.csv", [{"name": name, "flow": "-3.5"} for name in names])
    written = list(csv.reader(path.read_text().splitlines()))[1:]
    assert [(name[0], flow) for name, flow in written] == [("'", "-3.5")] * len(names)
    assert [row["name"] for row in read_table(path, FORM).rows.values()] == names
