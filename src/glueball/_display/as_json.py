"""The one way from a result to JSON, and to observables tagged for pyerrors. What is not known is null.

A result's class lists its keys in the string `_json`, with spaces between them. Each has one of three forms:

    energy               the member of that name
    folders=agreement    the key folders, for the member agreement
    *ratio               the keys of that member, such as its value and error, among the result's own

A member may be a path such as mobility.tau. Through a tuple, as in points.beta, it gives a list.
"""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

Json = dict[str, Any]
Tagged = tuple[Any, Json]  # an Obs or None, and its tag


def as_json(value: Any) -> Any:
    """Of a result, an `Obs`, a plain value, or any collection of them."""
    if hasattr(value, "_json"):
        return entry(value, value._json)
    if is_measured(value):
        return {"value": float(value.value), "error": float(value.dvalue)}
    if isinstance(value, Mapping):
        return {key: as_json(one) for key, one in value.items()}
    if isinstance(value, tuple | list):
        return list(map(as_json, value))
    return str(value) if isinstance(value, Path) else value


def entry(result: Any, keys: str, **others: Any) -> Json:
    """With `keys` written as in `_json`, and then `others`, which the result does not hold."""
    found: Json = {}
    for key, value in _members(result, keys):
        found |= (as_json(value) or {}) if key.startswith("*") else {key: as_json(value)}
    return found | as_json(others)


def tag(result: Any, quantity: str, place: str, **others: Any) -> Json:
    """It names the quantity, and has the keys of `place` and any doubts."""
    doubts = " doubts" if getattr(result, "doubts", ()) else ""
    return {"quantity": quantity} | entry(result, place + doubts, **others)


def tagged(result: Any, quantities: str, place: str, **others: Any) -> Iterator[Tagged]:
    """The members that `quantities` lists as `_json` would, each with its tag."""
    return ((value, tag(result, name, place, **others)) for name, value in _members(result, quantities))


def member(result: Any, path: str) -> Any:
    """None if any step of the path is."""
    for name in path.split("."):
        if type(result) is tuple:
            result = tuple(getattr(one, name) for one in result)
        elif result is not None:
            result = getattr(result, name)
    return result


def is_measured(value: object) -> bool:
    """Whether it is an `Obs`. Workers import this module, and must not load pyerrors."""
    return hasattr(value, "dvalue")


def _members(result: Any, keys: str) -> Iterator[tuple[str, Any]]:
    for word in keys.split():
        key, _, path = word.partition("=")
        yield key, member(result, path or key.removeprefix("*"))
