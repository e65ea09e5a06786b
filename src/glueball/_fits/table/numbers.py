"""Numbers as people write them in tables: 4,7E-04, 4.7D-4, 4.7(7)e-4, (4.7 ± 0.7)×10^-4."""

import re
from typing import NamedTuple

from glueball._errors import GlueballError

_DECIMAL = r"(?:\d{1,40}\.?\d{0,60}|\.\d{1,200})"
_POWER = r"(?:e[+-]?\d{1,4})?"
_PLAIN = re.compile(rf"[+-]?{_DECIMAL}{_POWER}")
_LAST_DIGITS = re.compile(rf"([+-]?{_DECIMAL})({_POWER}) *\( *({_DECIMAL}) *\) *({_POWER})")
_SHARED_POWER = re.compile(rf"\( *([+-]?{_DECIMAL}) *± *({_DECIMAL}) *\) *({_POWER})")
_PLUS_MINUS = re.compile(rf"([+-]?{_DECIMAL})({_POWER}) *± *({_DECIMAL})({_POWER})")
_TIMES_TEN = re.compile(r" *(?:[x×*·⋅]|\\cdot|\\times) *10(?:\^|\*\*)\{?([+-]?\d+)\}?$")
_SUPERSCRIPT = re.compile("[⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_FROM_SUPERSCRIPT = str.maketrans("⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "+-0123456789")


class Number(NamedTuple):
    value: float
    error: float | None = None


def parse_number(cell: str) -> Number:
    """A number, with its error if the cell has one. A comma is a decimal comma."""
    text = _normalise(cell)
    if _PLAIN.fullmatch(text):
        return Number(float(text))
    if (match := _LAST_DIGITS.fullmatch(text)) and not (match[2] and match[4]):
        value, error, power = match[1], match[3], match[2] or match[4]
        if "." not in error:
            decimals = len(value.partition(".")[2])
            return Number(float(value + power), float(f"{error}e{int(power[1:] or 0) - decimals}"))
        return Number(float(value + power), float(error + power))
    if match := _SHARED_POWER.fullmatch(text):
        return Number(float(match[1] + match[3]), float(match[2] + match[3]))
    if match := _PLUS_MINUS.fullmatch(text):
        if match[4] and not match[2] and abs(float(match[1])) >= 0.1:
            raise GlueballError(f"{cell!r} is ambiguous: give both numbers an exponent, or write 4.7(7)e-4")
        return Number(float(match[1] + match[2]), float(match[3] + match[4]))
    if text.endswith("%"):
        raise GlueballError(f"{cell!r} is a percentage: write the absolute number")
    raise GlueballError(f"{cell[:40]!r} is not a number" if text else "the cell is empty")


def _normalise(cell: str) -> str:
    # Spreadsheets keep a number as text by writing '4 or ="4".
    text = cell.lower().strip().removeprefix("=").strip("'\"‘’“”$ ")
    text = _SUPERSCRIPT.sub(lambda match: "^" + match[0].translate(_FROM_SUPERSCRIPT), text)
    text = _TIMES_TEN.sub(r"e\1", text)
    text = re.sub(r"\+/?-|\\pm", "±", text)
    return re.sub("[dq]", "e", text).replace(",", ".")
