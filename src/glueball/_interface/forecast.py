"""What a job will give: for `plan` from a short trial, and for a run from its pilot."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class Forecast:
    """What a sector needs for the target error. `configs` and `core_hours` are None without a signal."""

    method: str
    T: int
    slabs: tuple[int, ...]
    sector: str
    configs: int | None
    core_hours: float | None
    seconds_per_config: float
    memory_bytes: int
    sampled: bool  # whether the variance was measured, and not modelled
    tiling: tuple[int, ...] = ()  # the top-level slabs, from the bottom up
    beta: float | None = None  # the plan fills in this, L and the last three
    L: int | None = None
    estimator: str | None = None  # where the method has several
    action: str | None = None
    xi: float | None = None
    u_s: float | None = None


@dataclass(frozen=True)
class Prospect:
    """The error that a result would have from one top-level configuration. n of them give error/√n."""

    name: str  # such as "the energy of A1++"
    error: float | None  # None where no signal is expected
    useless_above: float | None = None  # a larger error leaves only a bound
    instead: str = ""  # a sentence with the lines to write, for no signal or only a bound


class Harvest(NamedTuple):
    """What some units give."""

    configs: int
    samples: int  # independent ones, whose scatter gives the error bar


def unseen(sectors: Sequence[str]) -> str:
    names = "; ".join(sectors)
    return f"The pilot saw too little signal to tell the error for {names}. There may be only a bound."
