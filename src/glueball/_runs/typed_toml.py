"""TOML as people type it. A number that has two readings is refused, with both."""

import re
import tomllib
from collections.abc import Collection
from typing import Any, Self

from glueball._errors import GlueballError

_CURLY_QUOTES = str.maketrans("“”„‘’", '"""\'\'')
_CODE_FENCE = re.compile(r"^[ \t]*```\w*[ \t]*$", re.MULTILINE)
_BETA_LIST = re.compile(r"""(?im)(?:^|[{,]|lattice\.)[ \t]*["']?beta["']?[ \t]*=[ \t]*\[([^\[\]]*)\]""")


class _TypedFloat(float):
    """Prints as it was typed, which tells 1.000 from 1.0."""

    text: str

    def __new__(cls, text: str) -> Self:
        number = super().__new__(cls, text)
        number.text = text
        return number

    def __str__(self) -> str:
        return self.text


def parse_toml(text: str, real_keys: Collection[str]) -> dict[str, Any]:
    text = _CODE_FENCE.sub("", text)
    _refuse_decimal_commas(text)
    try:
        return tomllib.loads(text, parse_float=_TypedFloat)
    except (ValueError, RecursionError):
        pass
    # Only a file that is no TOML as it stands is mended, and only in ways that have one meaning.
    lines = text.translate(_CURLY_QUOTES).split("\n")
    try:
        return tomllib.loads("\n".join(_mended(line, real_keys) for line in lines), parse_float=_TypedFloat)
    except (ValueError, RecursionError) as error:
        place = re.search(r"line (\d+)", str(error))
        line = (lines[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]).strip()[:80]
        raise GlueballError(f"cannot read {line!r}: {_hint(line)}{error}") from None


def refuse_thousands_point(subject: str, value: Any) -> None:
    """For a key that takes whole numbers."""
    for entry in value if isinstance(value, list) else ():
        refuse_thousands_point(subject, entry)
    text = str(value).strip() if isinstance(value, _TypedFloat | str) else ""
    if re.fullmatch(r"\+?[1-9][0-9]{0,2}[.,][0-9]{3}", text):
        small, large = float(text.replace(",", ".")), int(re.sub("[.,]", "", text))
        raise GlueballError(
            f"{subject} = {text} may mean {small:g} or {large}: write a whole number, with digits alone"
        )


def _refuse_decimal_commas(text: str) -> None:
    """Only in beta can they pass unnoticed, since the other lists of a scan must have its length."""
    for listed in _BETA_LIST.findall(re.sub("#.*", "", text)):
        for entry in re.split(r",?[\s;]+", listed.rstrip(",")):
            if re.fullmatch(r"[0-9]+,[0-9]+(,[0-9]+,[0-9]+)*", entry):
                decimals = re.sub(r"([0-9]+),([0-9]+),?", r"\1.\2, ", entry).rstrip(", ")
                integers = ", ".join(str(float(digits)) for digits in entry.split(","))
                raise GlueballError(
                    f"in the list of beta, {entry} may mean [{decimals}] or [{integers}]: write one of those"
                )


def _mended(line: str, real_keys: Collection[str]) -> str:
    """Fortran's numbers, and a decimal comma, in a key that takes real numbers."""
    key, _, rest = line.partition("=")
    if key.strip().lower() not in real_keys:
        return line
    value = rest.partition("#")[0].strip()
    if value.startswith("[") and value.endswith("]"):
        return f"{key}= [{','.join(map(_real, value[1:-1].split(',')))}]"
    return f"{key}= {_real(value)}"


def _real(text: str) -> str:
    number = re.fullmatch(r"(?i)\s*+(\d*+)[.,]?(\d*+)(?:[de]([+-]?\d+))?\s*", text)
    if not number or not (number[1] or number[2]):
        return text
    return f"{number[1] or 0}.{number[2] or 0}e{number[3] or 0}"


def _hint(line: str) -> str:
    if "\\" in line:
        return "write paths with / or in 'single quotes'; "
    if "=" not in line and not line.startswith("["):
        return "write key = value, and start a title or comment with #; "
    if grouped := re.search(r"=\s*([1-9]\d{0,2}(?:[,.'’ ]\d{3})+)\s*(#|$)", line):
        return f"write {re.sub('[^0-9]', '', grouped[1])} with digits alone, or a list in [brackets]; "
    if re.search(r"=\s*\[[^\]]*\d[\s;]+\d", line) and '"' not in line:
        return "write a list with commas, as in [5.7, 5.9]; "
    return 'text goes in "quotes" and lists in [brackets]; '
