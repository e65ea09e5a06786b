"""A value with its error in the last digits, as in 1.277(25) and 4.7(7)e-4."""

from __future__ import annotations

import math
from decimal import ROUND_CEILING, Context, Decimal
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pyerrors import Obs


def with_error(value: float, error: float) -> str:
    """The error keeps two digits, or one where that digit would be 5 or more."""
    if not (math.isfinite(value) and math.isfinite(error)) or error < 0:
        return f"{value:g} ± {error:g}"
    if error == 0:
        return f"{value:g}(0)"
    rounded_error = Decimal(f"{error:.1e}")
    if rounded_error.as_tuple().digits >= (4, 5):
        rounded_error = Decimal(f"{error:.0e}")
        if rounded_error.as_tuple().digits == (1,):
            rounded_error = Decimal(f"{rounded_error:.1e}")
    last_place = int(rounded_error.as_tuple().exponent)
    rounded = Decimal(round(Decimal(value).scaleb(-last_place))).scaleb(last_place)
    magnitude = max(abs(rounded), rounded_error).adjusted()
    power = 0 if -3 < magnitude < 5 and last_place <= 0 else magnitude
    scaled_error = rounded_error.scaleb(-power)
    # An error that straddles the decimal point keeps it: 5.9(1.1).
    digits = scaled_error if scaled_error >= 1 else rounded_error.scaleb(-last_place)
    return f"{rounded.scaleb(-power):f}({digits:f})" + (f"e{power}" if power else "")


def show(quantity: Obs | None) -> str:
    """An analysed `Obs` in that notation, and a dash for a missing one."""
    return "-" if quantity is None else with_error(float(quantity.value), float(quantity.dvalue))


def with_systematic(quantity: Obs | None, systematic: float | None) -> str:
    """As in 1.277(25)[0.013] and 3.1(5)[1.5]e-3, where the power of ten holds for all three numbers.

    The systematic error is rounded at the last place of the value, or sooner.
    """
    text = show(quantity)
    if quantity is None or systematic is None:
        return text
    if not (quantity.dvalue > 0 and math.isfinite(quantity.value + quantity.dvalue + systematic)):
        return f"{text}[{systematic:.2g}]"
    measured, e, power = text.partition("e")
    scaled = systematic / 10.0 ** int(power or 0)
    places = len(measured.partition("(")[0].partition(".")[2])
    if scaled > 0:
        places = min(places, 1 - math.floor(math.log10(scaled)))
    return f"{measured}[{scaled:.{max(places, 0)}f}]{e}{power}"


def rounded_down(lower_bound: float) -> str:
    """Rounding up would claim more than is known."""
    return f"{math.floor(lower_bound * 1000) / 1000:.3f}"


def rounded_up(upper_bound: float) -> str:
    """The same for an upper bound, which keeps two digits."""
    return f"{float(Context(2, ROUND_CEILING).create_decimal(str(upper_bound))):.2g}"
