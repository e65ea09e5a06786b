"""Tunings that do not say how much a unit holds. That followed from the lattice, and from 16 vector lanes."""

from typing import Any

_LANES = 16


def counts(method: str, lattice: dict[str, Any], T: int) -> dict[str, int]:
    L = lattice["L"]
    paired = _LANES if L % 2 or L < 4 else 2
    if method == "flow":
        return {"chains": paired, "files": _LANES}
    if method == "save":
        return {"chains": _LANES if L**3 * T <= 2**13 else paired}
    return {"chains": _LANES if L**3 * T * _site_bytes(lattice) <= 2**18 else 4}  # the census


def _site_bytes(lattice: dict[str, Any]) -> int:
    if lattice["theory"] == "scalar":
        return 8
    colours = int(lattice["theory"].removeprefix("su"))
    return 4 * colours**2 * (16 if lattice["precision"] == "double" else 8)
