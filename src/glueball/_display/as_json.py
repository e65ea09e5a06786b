"""Measured numbers as JSON."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pyerrors import Obs

Json = dict[str, Any]


def obs_json(quantity: Obs | None) -> Json | None:
    return None if quantity is None else {"value": float(quantity.value), "error": float(quantity.dvalue)}
