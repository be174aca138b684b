import datetime
import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from graphrisk.formatting import amount, counted, jsonable, level, listed, number, percent


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0, "0"),
        (1234567.8, "1,234,568"),
        (-0.012345, "-0.0123"),
        (9.996, "10.0"),
        (2e-7, "2.00e-07"),
        (math.inf, "infinite"),
        (math.nan, "–"),
        (None, "–"),
    ],
)
def test_number(value, text):
    assert number(value) == text


@given(st.floats(-1e300, 1e300))
def test_number_keeps_three_significant_digits(value):
    assert float(number(value).replace(",", "")) == pytest.approx(value, rel=0.005, abs=0)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (6_181_000, "CHF 6.18m"),
        (999_700, "CHF 1.00m"),
        (-25_000, "CHF -25.0k"),
        (5.37e9, "CHF 5.37bn"),
        (12, "CHF 12.0"),
        (math.inf, "infinite"),
    ],
)
def test_amount(value, text):
    assert amount(value, "CHF") == text


@pytest.mark.parametrize(("share", "text"), [(0.1234, "12.3%"), (-1e-9, "0.0%"), (math.nan, "–")])
def test_percent(share, text):
    assert percent(share) == text


def test_level_shows_no_rounding_noise():
    assert [level(value) for value in (0.9, "0.999", 0.9997, 0.57)] == ["90%", "99.9%", "99.97%", "57%"]


def test_counted():
    assert [counted(1, "loss"), counted(2, "loss"), counted(1200, "cell")] == ["1 loss", "2 losses", "1,200 cells"]


@pytest.mark.parametrize(
    ("names", "text"), [("", ""), ("a", "a"), ("ab", "a and b"), ("abc", "a, b and c"), ("abcde", "a, b, c and 2 more")]
)
def test_listed(names, text):
    assert listed(names, most=3) == text


def test_results_become_strict_json():
    results = {
        0.999: np.array([1.5, math.inf]),
        2.0: (np.int64(3), np.float64("nan"), np.True_),
        "day": datetime.date(2024, 1, 31),
    }

    wanted = '{"0.999": [1.5, null], "2": [3, null, true], "day": "2024-01-31"}'
    assert json.dumps(jsonable(results), allow_nan=False) == wanted
