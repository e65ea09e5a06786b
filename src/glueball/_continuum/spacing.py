"""What the lattices at one beta give: string tensions, masses in their units, and points for the fits."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from pyerrors import Obs

from glueball._continuum.estimate import Estimate, derived
from glueball._continuum.tension import (
    STANDARD,
    StringTension,
    is_loop_at_rest,
    string_tensions,
    window_shift,
)
from glueball._fits.box import holds_glueball, is_too_coarse, shortest_confined
from glueball._interface.reporter import Energy
from glueball._statistics.doubts import Doubtful
from glueball._symmetry.channel import ZERO
from glueball._symmetry.sector import Sector


class Measured(NamedTuple):
    sector: Sector
    state: int
    row: Energy


class State(NamedTuple):
    """A level of an irrep at rest. `signs` are P and C, or P alone where the group has no C."""

    irrep: str
    signs: str
    number: int


@dataclass(frozen=True)
class ScaledMass(Doubtful):
    """M/√σ on one lattice. The error of `over_sqrt_sigma` leaves out the `systematic` one."""

    beta: float
    L: int
    T: int
    sector: str
    method: str
    state: int
    over_sqrt_sigma: Obs
    systematic: float | None
    tension: StringTension
    _estimate: Estimate = field(repr=False)


@dataclass(frozen=True)
class Spacing:
    """`names` has the user's spelling of each measured state, and `points` those that a fit can use.

    `left_out` names each lattice that a fit cannot use, and why.
    """

    beta: float
    colours: int
    tensions: tuple[StringTension, ...]
    masses: tuple[ScaledMass, ...]
    names: dict[State, str]
    points: dict[State, ScaledMass]
    left_out: tuple[str, ...]
    coarse: bool


def analyse_spacing(beta: float, colours: int, measured: Sequence[Measured], wilson: bool = True) -> Spacing:
    """Of the lattices that hold a glueball, the largest gives the string tension, and each irrep's point.

    Only for Wilson's action does beta say which those are.
    """

    def fault(lattice: Energy | StringTension) -> str | None:
        return _fault(beta, lattice.L, lattice.T, colours) if wilson else None

    loops = (row for sector, state, row in measured if state == 0 and is_loop_at_rest(sector))
    tensions = string_tensions(beta, loops)
    unit = max(tensions, key=lambda tension: (not fault(tension), tension.L), default=None)
    states = [_state(one, colours) for one in measured]
    largest: dict[tuple[str, ...], int] = {}
    for state, one in zip(states, measured, strict=True):
        if state and not fault(one.row):
            largest[state[:2]] = max(one.row.L, largest.get(state[:2], 0))
    masses: list[ScaledMass] = []
    points: dict[State, ScaledMass] = {}
    for state, one in zip(states, measured, strict=True):
        if not unit or one.sector.has_flux or one.row.mass is None:
            continue
        masses.append(mass := _scaled(one, unit))
        if not state or fault(one.row) or fault(unit):
            continue
        if largest[state[:2]] == mass.L and points.get(state, mass).T <= mass.T:
            points[state] = mass
    names = {state: one.row.sector for state, one in zip(states, measured, strict=True) if state}
    lattices = [one.row for state, one in zip(states, measured, strict=True) if state]
    left_out = tuple(dict.fromkeys(filter(None, [*map(fault, lattices), fault(unit)]))) if unit else ()
    coarse = wilson and is_too_coarse(beta, colours)
    return Spacing(beta, colours, tuple(tensions), tuple(masses), names, points, left_out, coarse)


def _fault(beta: float, L: int, T: int, colours: int) -> str | None:
    if holds_glueball(beta, L, T, colours):
        return None
    confined = shortest_confined(beta, colours)
    hot = " and ".join(axis for axis, extent in (("space", L), ("time", T)) if extent < confined)
    why = f"deconfined in {hot}" if hot else "too small to hold a glueball"
    return f"beta = {beta:g}, L = {L}, T = {T}, which is {why}"


def _state(measured: Measured, colours: int) -> State | None:
    channel = measured.sector.lone_channel
    if measured.row.method != STANDARD or not channel or not channel.irrep:
        return None
    signs = (channel.P,) if colours == 2 else (channel.P, channel.C)
    if channel.p != ZERO or channel.e != ZERO or None in signs:
        return None
    return State(channel.irrep, "".join("+" if sign == 1 else "-" for sign in signs), measured.state)


def _scaled(measured: Measured, tension: StringTension) -> ScaledMass:
    _, state, row = measured
    assert row.mass is not None
    place = tension.beta, row.L, row.T, row.sector, row.method, state
    mass, unit = Estimate(row.mass, {place: window_shift(row, row.mass_systematic)}), tension._estimate
    ratio = derived(mass.obs / unit.obs, [1 / unit.value, -mass.value / unit.value**2], [mass, unit])
    known = row.systematic is not None and tension.systematic is not None
    doubts = tuple(dict.fromkeys([*row.doubts, *tension.doubts]))
    return ScaledMass(*place, ratio.obs, ratio.window if known else None, tension, ratio, doubts=doubts)
