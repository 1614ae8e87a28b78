import pytest

import fumarole
from fumarole import InputError
from support import refusal, textbook

TABLE = "well,a [kg/s/bar^2],b [kg/s/bar],c [kg/s],enthalpy [kJ/kg]\nÞ-2,-0.008,0.262,37.5,2500\n"


def plant(tmp_path, content):
    path = tmp_path / "wells.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    settings = {"turbine_efficiency": 0.82, "baumann": False, "exhaust_pressure": "0.1 bar"}
    return textbook({"kind": "steamfield", "wells": str(path)}, "flash", **settings)


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        TABLE.encode("utf-8-sig"),
        TABLE.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        TABLE.replace(",", ";").replace(".", ","),
        "Output curves, 2024\n\n" + TABLE.replace("well", "WELL").replace("\n", ",notes\n", 1) + ",,,,\n",
        "well,a (t/h/bar^2),b (t/h/bar),c (t/h),enthalpy (MJ/kg)\nÞ-2,-0.0288,0.9432,135,2.5\n",
        TABLE.upper(),
        "well;a;b;c;enthalpy\n;kg/s/bar2;kg/s/bar;kg/s;MJ/kg\nÞ-2;-0,008;0,262;37,5;2,500\n",
    ],
    ids=["plain", "bom", "utf16_tabs", "decimal_comma", "title_and_notes", "other_units", "capitals", "units_row"],
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, content):
    assert fumarole.load(plant(tmp_path, content))["resource.wells"] == [
        {
            "well": "Þ-2",
            "a": "-0.008 kg/s/bar^2",
            "b": "0.262 kg/s/bar",
            "c": "37.5 kg/s",
            "enthalpy": "2500 kJ/kg",
        }
    ]


def test_measured_points_give_the_plant_of_their_curve(tmp_path):
    rows = [f"2,{p - 1.01325},{-0.008 * p**2 + 0.262 * p + 37.5},2500" for p in (10, 20, 30, 40)]
    source = plant(tmp_path, "\n".join(["well,pressure [barg],flow [kg/s],enthalpy [kJ/kg]", *rows]))
    assert fumarole.run(source)["gross_power"] == pytest.approx(22039, rel=1e-4)  # Cordova Geirdal's well 2


def test_warnings_name_the_well_and_say_how_its_table_was_read(tmp_path):
    rows = ["Well name;WHP (bara);Total flow (t/h);Enthalpy (kJ/kg)", "HE-1;20;200;1.410", "HE-1;30;100;1.410"]
    source = plant(tmp_path, "\n".join([*rows, rows[-1]]))
    result = fumarole.run(source, {"plant.separator_pressure": "10 bar"})
    assert result.inputs["resource"]["wells"][0]["enthalpy"] == "1410 kJ/kg"  # as 1.41 kJ/kg is impossible
    for words in ("Well HE-1 runs at 10 bar", "line 2: 1.410 is read as 1410", 'line 4 repeats well "HE-1" at 30 bar'):
        assert words in " ".join(result.warnings)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TABLE + TABLE.splitlines()[1], 'line 3 repeats well "Þ-2"'),
        (TABLE.replace("37.5", ""), "line 2 has no 'c'"),
        (TABLE.replace("37.5", "n/a"), 'line 2, c = "n/a"'),
        (TABLE.replace(" [kJ/kg]", ""), "needs its unit"),
        (TABLE.splitlines()[0] + '\nA,0,-1,"1,250",2500', "could mark thousands or decimals"),
        (TABLE.replace("2500", "25"), "it must be from 80 kJ/kg"),
        (TABLE.splitlines()[0], "lists no wells"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not plain text"),
        ("well,pressure [bar],flow [kg/s],enthalpy [kJ/kg]\n1,5,50,1200\n", "two or more pressures"),
        (TABLE + TABLE.splitlines()[1].lower(), 'line 3 has well "þ-2", but an earlier row has "Þ-2"'),
        (TABLE.replace("37.5", "NaN"), 'line 2, c = "NaN"'),
        (TABLE.replace("37.5", "1e999"), "must be finite"),
        (TABLE.replace("c [kg/s]", "c [L/s]"), "give a mass flow"),
        (TABLE.replace("enthalpy", "enthalphy"), "no column 'enthalpy'. Is it 'enthalphy'?"),
        ("well,pressure [bar],flow [kg/s],enthalpy [kJ/kg]\n1,5,-50,1200\n", 'line 2, flow = "-50 kg/s"'),
        ("", "no header row"),
    ],
)
def test_a_bad_table_names_the_place(tmp_path, content, message):
    assert message in refusal(InputError, plant(tmp_path, content))
