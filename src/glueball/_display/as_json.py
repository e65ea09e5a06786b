"""Measured numbers as JSON."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pyerrors import Obs

Json = dict[str, Any]


def doubts_json(doubts: Iterable[str]) -> Json:
    return {"doubts": list(doubts)}


def obs_json(quantity: Obs | None) -> Json | None:
    return None if quantity is None else {"value": float(quantity.value), "error": float(quantity.dvalue)}
