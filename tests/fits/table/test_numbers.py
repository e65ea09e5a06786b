import pytest

from glueball._errors import GlueballError
from glueball._fits.table.numbers import parse_number


@pytest.mark.parametrize(
    "cell",
    ["4.7e-4", "4,70E-04", "+.00047", "4.7D-4", "0.47d-003", "4.7×10⁻⁴", r"$4.7\cdot 10^{-4}$", '="4.7e-4"'],
)
def test_plain_numbers(cell):
    assert parse_number(cell) == (4.7e-4, None)


@pytest.mark.parametrize(
    "cell",
    [
        "4.7(7)e-4",
        "4,70(70)D-4",
        "4.7 (0.7) E-4",
        "47(7)e-5",
        "0.00047(7)",
        "4.7e-4(7)",
        "4.7(7) x 10^-4",
        "(4.7 +/- 0.7)e-4",
        "4.7e-4 ± 7e-5",
        "0.00047+-7e-5",
    ],
)
def test_numbers_with_errors(cell):
    assert parse_number(cell) == (4.7e-4, 7e-5)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("4.7 ± 0.7e-4", "ambiguous"), ("20%", "percentage"), (" ", "empty")]
    + [(cell, "not a number") for cell in ["nan", "inf", "1_0", "1.234,5", "#N/A", "4.7e-4(7)e-4", "4.7(7"]],
)
def test_refusals(cell, cause):
    with pytest.raises(GlueballError, match=cause):
        parse_number(cell)
