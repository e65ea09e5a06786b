import re
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from glueball._fits.table.numbers import parse_number
from glueball._statistics.notation import rounded_up, with_error, with_systematic


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (4.7e-4, 0.7e-4, "4.7(7)e-4"),
        (1.2771, 0.0248, "1.277(25)"),
        (0.935, 0.042, "0.935(42)"),
        (1.0797, 0.0496, "1.08(5)"),
        (5.9e-4, 1.1e-4, "5.9(1.1)e-4"),
        (-0.61, 0.41, "-0.61(41)"),
        (1.0, 0.0996, "1.00(10)"),
        (9.996e-5, 7e-7, "1.000(7)e-4"),
        (-1e-9, 2.6e-4, "0.0(2.6)e-4"),
        (1234.0, 120.0, "1.23(12)e3"),
        (123.4, 12.0, "123(12)"),
        (1.0, 0.0, "1(0)"),
        (1.0, float("nan"), "1 ± nan"),
    ],
)
def test_known_spellings(value, error, text):
    assert with_error(value, error) == text


@given(st.floats(-1e4, 1e4), st.floats(1e-4, 1e4), st.integers(-30, 30))
def test_reading_back_loses_only_the_rounding(value, error, power):
    value, error = value * 10.0**power, error * 10.0**power
    read = parse_number(with_error(value, error))
    assert abs(read.value - value) <= 0.12 * error
    assert read.error == pytest.approx(error, rel=0.13, abs=0)


@pytest.mark.parametrize(
    ("value", "error", "systematic", "text"),
    [
        (1.2771, 0.0248, 0.0131, "1.277(25)[0.013]"),
        (1.2771, 0.0248, 0.131, "1.277(25)[0.13]"),
        (1.23, 0.05, 0.0, "1.23(5)[0.00]"),
        (3.1e-3, 5e-4, 1.5e-3, "3.1(5)[1.5]e-3"),
        (150.0, 280.0, 130.0, "1.5(2.8)[1.3]e2"),
        (123.4, 12.0, 130.0, "123(12)[130]"),
        (1.0, 0.0, 0.013, "1(0)[0.013]"),
        (1.23, 0.05, float("inf"), "1.23(5)[inf]"),
    ],
)
def test_known_spellings_with_a_systematic_error(value, error, systematic, text):
    assert with_systematic(SimpleNamespace(value=value, dvalue=error), systematic) == text


@given(st.floats(-1e4, 1e4), st.floats(1e-4, 1e4), st.floats(0, 1e4), st.integers(-30, 30))
def test_a_systematic_error_shares_the_power_of_ten(value, error, systematic, power):
    value, error, systematic = (number * 10.0**power for number in (value, error, systematic))
    text = with_systematic(SimpleNamespace(value=value, dvalue=error), systematic)
    measured, bracket, exponent = re.fullmatch(r"(.*)\[([\d.]+)\](.*)", text).groups()
    assert measured + exponent == with_error(value, error)
    assert abs(float(bracket + exponent) - systematic) <= max(0.12 * error, 0.051 * systematic)


@pytest.mark.parametrize(("bound", "text"), [(0.12, "0.12"), (0.991, "1"), (4.41e-9, "4.5e-09"), (0.0, "0")])
def test_known_upper_bounds(bound, text):
    assert rounded_up(bound) == text


@given(st.floats(1e-30, 1e30))
def test_an_upper_bound_stays_one_and_stays_close(bound):
    assert bound <= float(rounded_up(bound)) <= 1.1000001 * bound
