"""Checks of what a program passes to a public function. Each returns the value in Python's own type."""

import os
from collections.abc import Mapping
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from glueball._errors import GlueballError


def plain(value: Any) -> Any:
    """With Python's numbers, text and lists in place of NumPy's, and of paths, ranges and tuples."""
    if isinstance(value, np.floating):
        return float(str(value))  # as it prints: 5.7 in single precision is 5.6999998 in double
    if isinstance(value, float):
        return float(value)
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {key: plain(entry) for key, entry in value.items()}
    if hasattr(value, "__array__"):
        array = np.asarray(value)
        return plain(list(array) if array.ndim else array.item() if array.dtype == object else array[()])
    return list(map(plain, value)) if isinstance(value, list | tuple | range) else value


def is_whole(value: Any) -> bool:
    return _is_number(value) and value % 1 == 0


def integer(name: str, value: object) -> int:
    if not is_whole(number := plain(value)):
        raise GlueballError(f"{name} must be a whole number, not {number!r}")
    return int(number)


def whole(name: str, value: object, least: int, limit: int = 2**63) -> int:
    if not is_whole(number := plain(value)) or number < least:
        raise GlueballError(f"{name} must be a whole number from {least} up, not {number!r}")
    if number >= limit:
        raise GlueballError(f"{name} must be below {limit:,}, not {number!r}")
    return int(number)


def real(name: str, value: object) -> float:
    if not _is_number(number := plain(value)):
        raise GlueballError(f"{name} must be a number, not {number!r}")
    return float(number)


def between(name: str, value: object, low: float, high: float) -> float:
    if not (_is_number(number := plain(value)) and low < number < high):
        raise GlueballError(f"{name} must be a number above {low:g} and below {high:g}, not {number!r}")
    return float(number)


def flag(name: str, value: object) -> bool:
    if (truth := plain(value)) not in (True, False):
        raise GlueballError(f"{name} must be True or False, not {truth!r}")
    return bool(truth)


def one_of(name: str, value: str, choices: tuple[str, ...]) -> str:
    if (text := plain(value)) not in choices:
        raise GlueballError(f"{name} must be one of {', '.join(map(repr, choices))}, not {text!r}")
    return text


def path_of(name: str, value: object) -> Path:
    if not isinstance(text := plain(value), str) or "\0" in text:
        raise GlueballError(f"{name} is given by its path, not by {text!r:.80}")
    return Path(text)


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)
