"""Each state's mass in the boxes of one beta, and how far it moves between the two largest."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from pyerrors import Obs

from glueball._action import Action, OfAction
from glueball._continuum.analysis import measured_states
from glueball._continuum.spacing import ScaledMass
from glueball._continuum.tension import STANDARD, StringTension
from glueball._report.results import Results
from glueball._statistics.doubts import Doubtful, doubts_of
from glueball._statistics.linear import analysed

Kind = Literal["state", "pair", "two loops"]


@dataclass(frozen=True)
class Shift(Doubtful):
    """The mass in the largest box, less that in the next smaller one, of size `from_L`.

    `distance` is in errors, with the systematic ones of both masses. `statistical_distance` leaves those out.
    """

    from_L: int
    difference: Obs
    distance: float
    statistical_distance: float
    _json = "*difference from_L distance statistical_distance doubts"


@dataclass(frozen=True)
class BoxMass(Doubtful, OfAction):
    """A `state` in one box, or for comparison its sector's lowest `pair` of flux loops, or `two loops` apart.

    `length` is L√σ, with one σ for all boxes. Only a state has its mass in units of the scale, `scaled`, and
    only in its largest box a `shift`.
    """

    action: Action
    L: int
    T: int
    sector: str
    method: str
    kind: Kind
    state: int | None
    mass: Obs
    systematic: float | None
    length: float | None = None
    scaled: ScaledMass | None = field(default=None, repr=False)
    shift: Shift | None = None


def box_masses(part: Results) -> list[BoxMass]:
    """By sector and state, and then by rising L. A state that has a mass at only one L is left out."""
    if len({run.L for run in part._study.runs}) < 2:
        return []
    series = [
        _with_shift(boxes) for boxes in _series(_masses(part)) if len(boxes) > 1 or boxes[0].kind == "pair"
    ]
    sectors = dict.fromkeys(boxes[0].sector for boxes in series if boxes[0].kind == "state")
    found = [one for sector in sectors for boxes in series for one in boxes if one.sector == sector]
    if found:
        found += _two_loops(part)
    if not (tension := quoted_tension(part)):
        return found
    return [replace(one, length=float(one.L * tension.sqrt_sigma.value)) for one in found]


def quoted_tension(part: Results) -> StringTension | None:
    """The one that the masses are divided by, or else that in the largest box."""
    used = [mass.tension for mass in part._continuum.masses if mass.tension] or part._continuum.tensions
    return used[-1] if used else None


def _masses(part: Results) -> Iterator[BoxMass]:
    """Each sector has one name, however the folders spell it."""
    scaled = {(one.L, one.T, one.sector, one.method, one.state): one for one in part._continuum.masses}
    names: dict[object, str] = {}
    measured = measured_states(part._study, part._reporters)
    for one in sorted(measured, key=lambda one: (one.pair, one.row.method != STANDARD, one.state)):
        row = one.row
        if row.mass is None or one.sector.has_flux or (one.pair and one.state):
            continue
        state = None if one.pair else one.state
        ratio = None if one.pair else scaled.get((row.L, row.T, row.sector, row.method, one.state))
        # -1 is L - 1 in a momentum, so the spelling may agree where the terms do not.
        name = names[row.sector] = names.setdefault(one.sector.terms, names.get(row.sector, row.sector))
        kind: Kind = "pair" if one.pair else "state"
        place = part._study.action, row.L, row.T, name, row.method, kind, state
        yield BoxMass(*place, row.mass, row.mass_systematic, scaled=ratio, doubts=row.doubts)


def _series(masses: Iterable[BoxMass]) -> list[list[BoxMass]]:
    """One for each state. Of several T in one box, the longest counts."""
    series: dict[tuple[object, ...], dict[int, BoxMass]] = {}
    for one in masses:
        boxes = series.setdefault((one.sector, one.method, one.state), {})
        if boxes.get(one.L, one).T <= one.T:
            boxes[one.L] = one
    return [[boxes[L] for L in sorted(boxes)] for boxes in series.values()]


def _with_shift(boxes: Sequence[BoxMass]) -> list[BoxMass]:
    if boxes[0].kind != "state":
        return list(boxes)
    *_, smaller, largest = boxes
    difference = analysed(largest.mass - smaller.mass)
    total = math.hypot(difference.dvalue, largest.systematic or 0, smaller.systematic or 0)
    size = float(abs(difference.value))
    shift = Shift(
        smaller.L,
        difference,
        size / total,
        size / float(difference.dvalue),
        doubts=doubts_of([smaller, largest]),
    )
    return [*boxes[:-1], replace(largest, shift=shift)]


def _two_loops(part: Results) -> Iterator[BoxMass]:
    """With the errors and doubts of the loop's energy, and not those of the string formula."""
    energies = {(row.L, row.T, row.sector, row.method): row for row in part._energies}
    for tension in part._continuum.tensions:
        row = energies[place := (tension.L, tension.T, tension.sector, tension.method)]
        assert row.energy is not None
        systematic = None if row.systematic is None else 2 * row.systematic
        yield BoxMass(
            part._study.action,
            *place,
            "two loops",
            None,
            analysed(2 * row.energy),
            systematic,
            doubts=row.doubts,
        )
