"""Which sources and insertions the correlators of a sector take."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from glueball._errors import GlueballError
from glueball._methods.correlators.probes import Probe, probe_of
from glueball._methods.ratios.subtraction.plan import Source
from glueball._methods.ratios.units import RatioTuning
from glueball._operators.basis import OperatorBasis
from glueball._symmetry import cubic
from glueball._symmetry.channel import Channel, scalar_channel
from glueball._symmetry.clebsch_gordan import coupling
from glueball._symmetry.group import Elements
from glueball._symmetry.sector import Sector
from glueball._symmetry.spelling import parse_sector
from glueball._theories.protocol import Fields, Theory

_UNSMEARED = OperatorBasis(levels=(0,))


@dataclass(frozen=True)
class Insertion:
    name: str
    probe: Probe
    coupling: NDArray[np.float64]  # [source component, its own component, sink component]

    def measure(self, fields: Fields, turns: Elements) -> NDArray[np.float64]:
        """On the fields after each of the `turns`, indexed [replica, t, turn, component]."""
        rotations = self.probe.channel.matrices(self.probe.theory.group, turns).real
        return np.einsum("okl,rtl->rtok", rotations, self.probe.measure(fields)[:, :, 0].real)

    def matrices(self, values: np.ndarray) -> NDArray[np.float64]:
        """Its components, along the last axis, as a matrix from those of the source to those of the sink."""
        return np.einsum("...k,jkl->...jl", values, self.coupling)


@dataclass(frozen=True)
class CorrelatorPlan:
    name: str
    source: Probe
    insertions: tuple[Insertion, ...]

    @property
    def channel(self) -> Channel:
        return self.source.channel

    def subtracted(self, tuning: RatioTuning) -> Source | None:
        """The operator of the ratios' subtraction, if the correlators share it."""
        shared = tuning.passenger and tuning.passenger.subtracted
        return tuning.subtraction.source(self.channel) if shared and tuning.subtraction else None

    def array_name(self, kind: str | Insertion) -> str:
        """What the measurements are stored as."""
        return f"{kind if isinstance(kind, str) else f'insertion {kind.probe.channel} in'} {self.channel}"


def plan_correlators(
    theory: Theory,
    projected: Sequence[Sector],
    chosen: Sequence[Sector],
    basis: OperatorBasis,
    insertions: Sequence[str],
) -> list[CorrelatorPlan]:
    """An insertion goes to every sector that allows it, and must have one."""
    sectors = _sectors(projected, chosen)
    allowed: list[list[Insertion]] = [[] for _ in sectors]
    for name in insertions:
        probe, reasons = _insertion_probe(theory, name), []
        for sector, found in zip(sectors, allowed, strict=True):
            try:
                coefficients = coupling(sector.channels[0], probe.channel.irrep or "", theory.group)
            except GlueballError as error:
                reasons.append(f"in {sector.name!r}, {error}")
            else:
                found.append(Insertion(name, probe, coefficients))
        if len(reasons) == len(sectors):
            raise GlueballError(f"the insertion {name!r} has a matrix element in no sector: {reasons[0]}")
    return [
        CorrelatorPlan(sector.name, probe_of(theory, sector, basis), tuple(found))
        for sector, found in zip(sectors, allowed, strict=True)
    ]


def _sectors(projected: Sequence[Sector], chosen: Sequence[Sector]) -> Sequence[Sector]:
    """Those chosen, or else all the projected ones that have correlators."""
    channels = {channel for sector in projected for channel in sector.channels}

    def obstacle(sector: Sector) -> str | None:
        if len(sector.terms) > 1:
            return f"{sector.name!r} is a union or a complement, which has no operator"
        if sector.holds_vacuum:
            return f"{sector.name!r} holds the vacuum, which its projector keeps; give it a momentum"
        return (
            None if sector.channels[0] in channels else f"{sector.name!r} is not among the [ratios] sectors"
        )

    sectors = chosen or [sector for sector in projected if not obstacle(sector)] or projected
    if reason := next(filter(None, map(obstacle, sectors)), None):
        raise GlueballError(f"the sector {reason}")
    return sectors


def _insertion_probe(theory: Theory, name: str) -> Probe:
    sector = parse_sector(name, theory.group)
    if sector.channels not in [
        [replace(scalar_channel(theory.group), irrep=irrep)] for irrep in cubic.IRREPS
    ]:
        even, signs = ("P and C", "++") if theory.group.has_conjugation else ("P", "+")
        raise GlueballError(
            f"the insertion {name!r} must be an irrep at rest that is even under {even}, "
            f"such as A1{signs}, E{signs} or T2{signs}, to join a state to itself"
        )
    return probe_of(theory, sector, _UNSMEARED)
