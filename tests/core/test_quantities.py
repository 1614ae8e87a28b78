import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fumarole import InputError
from fumarole import quantities as q


@pytest.mark.parametrize(
    ("text", "kind", "expected"),
    [
        ("160 degC", q.TEMPERATURE, 433.15),
        ("320 °F", q.TEMPERATURE, 433.15),
        ("160\N{NO-BREAK SPACE}℃", q.TEMPERATURE, 433.15),
        ("5 BARG", q.PRESSURE, 601325),
        ("160C", q.TEMPERATURE, 433.15),
        ("433.15 K", q.TEMPERATURE, 433.15),
        ("9 degF", q.TEMPERATURE_DIFFERENCE, 5),
        ("5 degC", q.TEMPERATURE_DIFFERENCE, 5),
        ("5 barg", q.PRESSURE, 601325),
        ("5 bar(g)", q.PRESSURE, 601325),
        ("100 psig", q.PRESSURE, 790800.7),
        ("100 psia", q.PRESSURE, 689475.7),
        ("360 t/h", q.MASS_FLOW, 100),
        ("1000 kph", q.MASS_FLOW, 125.99788),
        ("30 MWe", q.POWER, 30e6),
        ("430 Btu/lb", q.ENTHALPY, 1000180),
        ("350 Btu/(h ft2 degF)", q.HEAT_TRANSFER, 1987.392),
        ("25e6 USD", q.MONEY, 25e6),
        ("0.1 $/kWh", q.COST_PER_ENERGY, 100),
        ("-0.003 kg/s/bar^2", q.FLOW_CURVATURE, -3e-13),
        ("5 bar abs", q.PRESSURE, 5e5),
        ("7 kg/cm2g", q.PRESSURE, 787790.5),
        ("160 deg C", q.TEMPERATURE, 433.15),
        ("9 5/8 in", q.LENGTH, 0.244475),
        ('8.5"', q.LENGTH, 0.2159),
        ("$25M", q.MONEY, 25e6),
        ("$1500/kW", q.COST_PER_POWER, 1500),
        ("1500 $/kWe", q.COST_PER_POWER, 1500),
        ("15000 mD·m", q.TRANSMISSIVITY, 15e-12),
        ("85 %", q.NUMBER, 0.85),
        (25, q.YEARS, 25),
    ],
)
def test_quantities_are_read_as_engineers_write_them(text, kind, expected):
    assert q.parse(text, kind) == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("text", "kind", "cause"),
    [
        (160, q.TEMPERATURE, "needs its unit"),
        ("160 kg/s", q.TEMPERATURE, "not a unit of temperature"),
        ("160 blorps", q.TEMPERATURE, "not a known unit"),
        ("1,500 kg/s", q.MASS_FLOW, "decimal point"),
        ("1 500 kg/s", q.MASS_FLOW, "decimal point"),
        ("$1,500/kW", q.COST_PER_POWER, "decimal point"),
        ("2 kg/s/psig", q.INJECTIVITY, "not a gauge"),
        ("1e999 bar", q.PRESSURE, "finite"),
        (float("nan"), q.NUMBER, "finite"),
        (True, q.NUMBER, "expected a pure number"),
        ("1 barg", q.PRESSURE_DIFFERENCE, "not a gauge"),
        ("1 m**9**9**9", q.LENGTH, "not a known unit"),
        ("0.5 degree", q.NUMBER, "pure number or a percentage"),
    ],
)
def test_a_bad_quantity_is_refused_with_its_cause(text, kind, cause):
    with pytest.raises(InputError, match=cause):
        q.parse(text, kind)


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(st.text("0123456789.e-+ barKgskJ/*^()°%$", max_size=14))
def test_any_text_is_read_or_refused_and_what_is_read_writes_back(text):
    try:
        value = q.parse(text, q.PRESSURE)
    except InputError:
        return
    assert q.parse(q.PRESSURE.write(value), q.PRESSURE) == pytest.approx(value)


def test_a_number_that_rounds_to_a_thousand_is_marked_as_one():
    assert [q.readable(value) for value in (999.94, 999.9999, 1000)] == ["999.9", "1,000", "1,000"]
