import math

import pytest
from scipy.optimize import brentq

from fumarole.modelling.roots import root_between


@pytest.mark.parametrize(
    ("function", "low", "high"),
    [
        (lambda x: x**3 - 2 * x - 5, 2, 3),
        (lambda x: math.exp(x) - 1e4, 20, -5),
        (lambda x: math.copysign(1, x - 0.3), 0, 1),
        (lambda x: math.atan(1e4 * (x - 7)), 0, 1e3),
        (lambda x: x, 0, 1),
        (lambda x: x - 1, 0, 1),
    ],
)
def test_a_root_is_scipys_and_takes_about_as_many_steps(function, low, high):
    tried = []
    expected, record = brentq(function, low, high, full_output=True)
    assert root_between(lambda x: tried.append(x) or function(x), low, high) == pytest.approx(expected, abs=4e-12)
    assert len(tried) <= record.function_calls + 2


@pytest.mark.parametrize(
    "function", [lambda x: x * x + 1, lambda x: math.nan, lambda x: x if abs(x) == 1 else math.nan]
)
def test_no_change_of_sign_or_no_number_is_an_error(function):
    with pytest.raises(ValueError, match="between -1 and 1"):
        root_between(function, -1, 1)
