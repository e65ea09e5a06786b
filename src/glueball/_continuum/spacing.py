"""What the lattices of one action give: the spacing in each scale, masses in its units, and levels to fit."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import NamedTuple

from pyerrors import Obs

from glueball._action import GaugeAction, OfAction
from glueball._continuum.tension import STANDARD, StringTension, string_tensions
from glueball._fits.anisotropy import Anisotropy
from glueball._fits.scale import Scale
from glueball._interface.analysis import Analysis
from glueball._interface.reporter import Energy
from glueball._methods.flow.analysis import FlowResult
from glueball._statistics.doubts import Doubtful, doubts_of
from glueball._statistics.linear import analysed
from glueball._symmetry.channel import ZERO
from glueball._symmetry.sector import Sector

Irrep = tuple[str, str]  # its name, then P and C, or P alone where the group has no C


class State(NamedTuple):
    """A level of an irrep at rest."""

    irrep: str
    signs: str
    number: int


class Measured(NamedTuple):
    """`couplings` and `pair` are those of a level of the standard method."""

    sector: Sector
    state: int
    row: Energy
    couplings: Mapping[str, float] = MappingProxyType({})
    pair: bool = False


@dataclass(frozen=True)
class Ruler:
    """The lattice spacing in units of a scale: a√σ, a/r0 or a/√t0. A formula has no `source`.

    It goes as that `power` of the anisotropy, whose error is not in `systematic`.
    """

    scale: str
    spacing: Obs | float
    systematic: float | None = 0.0
    source: StringTension | FlowResult | None = None
    power: float = 0.0


@dataclass(frozen=True)
class ScaledMass(Doubtful, OfAction):
    """A mass on one lattice, in units of `scale`. The error of `scaled` leaves out the `systematic` one."""

    action: GaugeAction
    L: int
    T: int
    sector: str
    method: str
    state: int
    scaled: Obs
    systematic: float | None
    _window: float = field(repr=False)  # as much of `systematic` as is known
    _ruler: Ruler = field(repr=False)
    _xi: float = field(repr=False)  # the true one

    @property
    def scale(self) -> str:
        return self._ruler.scale

    @property
    def a2(self) -> float:
        """a² in units of the scale."""
        return float(self._ruler.spacing) ** 2

    @property
    def tension(self) -> StringTension | None:
        return self._ruler.source if isinstance(self._ruler.source, StringTension) else None

    @property
    def over_sqrt_sigma(self) -> Obs | None:
        return self.scaled if self.tension else None


class Rung(NamedTuple):
    mass: ScaledMass
    couplings: Mapping[str, float]
    pair: bool


class Ladder(NamedTuple):
    """The energies of one irrep on one lattice, rising, with the pairs of flux loops among them."""

    action: GaugeAction
    spacing: float
    rungs: tuple[Rung, ...]

    @property
    def highest(self) -> int:
        return max((rung.mass.state for rung in self.rungs if not rung.pair), default=-1)

    def above_pair(self, place: int) -> bool:
        return any(rung.pair for rung in self.rungs[:place])


@dataclass(frozen=True)
class Spacing:
    """All that was `measured` with one gauge action."""

    scale: Scale
    measured: Sequence[Measured]
    flows: Sequence[FlowResult] = ()
    anisotropies: Sequence[Anisotropy] = ()

    @property
    def action(self) -> GaugeAction:
        assert isinstance(self.scale.action, GaugeAction)
        return self.scale.action

    @cached_property
    def tensions(self) -> tuple[StringTension, ...]:
        loops = (one.row for one in self.measured if one.state == 0 and one.sector.is_flux_loop)
        return tuple(string_tensions(self.scale, loops))

    @cached_property
    def irreps(self) -> dict[Irrep, list[Measured]]:
        found = defaultdict(list)
        for one in self.measured:
            if irrep := _irrep(one, self.action.colours):
                found[irrep].append(one)
        return dict(found)

    def ruler(self, analysis: Analysis) -> Ruler | None:
        """From the largest lattice, among those that a fit may use if there are any."""

        def merit(ruler: Ruler) -> tuple[bool, int, int] | tuple[()]:
            source = ruler.source
            return (not self._fault(source, analysis), source.L, source.T) if source else ()

        return max((one for one in self._rulers() if one.scale == analysis.scale), key=merit, default=None)

    def masses(self, analysis: Analysis) -> list[ScaledMass]:
        ruler = self.ruler(analysis)
        return [
            self._scaled(one, ruler)
            for one in self.measured
            if ruler and one.row.mass is not None and not (one.pair or one.sector.has_flux)
        ]

    def ladder(self, irrep: Irrep, analysis: Analysis) -> Ladder | None:
        """From the largest L that a fit may use, and there from the longest T that has an energy."""
        usable = [one for one in self.irreps.get(irrep, ()) if not self._fault(one.row, analysis)]
        if not usable or not (ruler := self.ruler(analysis)) or self._fault(ruler.source, analysis):
            return None
        best = max((one.row for one in usable), key=lambda row: (row.L, row.mass is not None, row.T))
        rungs = [
            Rung(self._scaled(one, ruler), one.couplings, one.pair)
            for one in usable
            if (one.row.L, one.row.T) == (best.L, best.T) and one.row.mass is not None
        ]
        rungs.sort(key=lambda rung: rung.mass.scaled.value)
        return Ladder(self.action, float(ruler.spacing), tuple(rungs)) if rungs else None

    def left_out(self, analysis: Analysis) -> list[str]:
        """Each lattice that a fit may not use, and why."""
        if not (ruler := self.ruler(analysis)):
            return []
        lattices = [*(one.row for own in self.irreps.values() for one in own), ruler.source]
        return list(dict.fromkeys(filter(None, (self._fault(lattice, analysis) for lattice in lattices))))

    def _rulers(self) -> Iterator[Ruler]:
        if self.scale.true_xi is None:
            return
        for one in self.tensions:
            yield Ruler(
                "sqrt_sigma", one.sqrt_sigma, None if one.systematic is None else one._window, one, one._power
            )
        if self.scale.source:
            yield Ruler("r0", self.scale.a_over_r0)
        for flow in self.flows:
            if flow.t0 is not None:
                yield Ruler("t0", flow.t0**-0.5, source=flow)

    def _fault(self, lattice: Energy | StringTension | FlowResult | None, analysis: Analysis) -> str | None:
        if lattice is None:
            return None
        L, T = lattice.L, lattice.T
        place = f"{self.action.label}, L = {L}, T = {T}"
        if analysis.leaves_out(self.action, L, T):
            return f"{place}, as asked"
        if self.scale.holds_glueball(L, T):
            return None
        hot = " and ".join(["space"] * (self.scale.confined_L > L) + ["time"] * (self.scale.confined_T > T))
        return f"{place}, which is {f'deconfined in {hot}' if hot else 'too small to hold a glueball'}"

    def _scaled(self, measured: Measured, ruler: Ruler) -> ScaledMass:
        row = measured.row
        assert row.mass is not None
        scaled = analysed(row.mass * self.scale.true_xi / ruler.spacing)
        # Either bias may have either sign, so they are not allowed to cancel.
        window = math.hypot(
            (row.mass_systematic or 0) * self.scale.xi, scaled.value * (ruler.systematic or 0)
        )
        window = math.hypot(
            window / float(ruler.spacing), scaled.value * (1 - ruler.power) * self.scale.xi_blur
        )
        known = row.systematic is not None and ruler.systematic is not None
        doubts = doubts_of([row, ruler.source, self.scale.anisotropy])
        place = self.action, row.L, row.T, row.sector, row.method, measured.state
        return ScaledMass(
            *place, scaled, window if known else None, window, ruler, self.scale.xi, doubts=doubts
        )


def _irrep(measured: Measured, colours: int) -> Irrep | None:
    channel = measured.sector.lone_channel
    if measured.row.method != STANDARD or not channel or not channel.irrep:
        return None
    signs = (channel.P,) if colours == 2 else (channel.P, channel.C)
    if channel.p != ZERO or channel.e != ZERO or None in signs:
        return None
    return channel.irrep, "".join("+" if sign == 1 else "-" for sign in signs)
