"""The two steps to the mass gap: a mass from a momentum sector, then the sector orthogonal to the vacuum."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from pyerrors import Obs

from glueball._fits.decay import effective_energy
from glueball._fits.dispersion import mass_from_energy
from glueball._fits.scale import Scale
from glueball._fits.window import RESOLVED_SIGMAS, is_resolved, mass_systematic
from glueball._methods.ratios.analysis.ratios import Ratio
from glueball._methods.ratios.analysis.spectrum import SectorFit, by_volume, longest_resolved
from glueball._statistics.doubts import Doubtful
from glueball._statistics.linear import analysed
from glueball._symmetry import cubic
from glueball._symmetry.channel import ZERO, Channel, even_conjugation, irreps_at_rest, scalar_channel
from glueball._symmetry.group import SymmetryGroup
from glueball._symmetry.sector import Sector

Verdict = Literal["no mass", "multiplet", "heavier", "undecided", "excess"]


@dataclass(frozen=True)
class MassGap(Doubtful):
    """`expected` is multiplicity × exp(-mass·T): what the state would add to the orthogonal ratio.

    That ratio is smaller ("heavier"), larger ("excess") or neither ("undecided"), unless there is "no mass"
    to compare with, or the state is a "multiplet" and so no A1++. A `restricted` sector holds only singlets.

    Subtraction's upper bound on the energy puts the mass below `mass_below`, and so the state adds at least
    `least_expected`. That can decide for "heavier" too. `fit` is the decay that measured the multiplicity.
    """

    moving: Ratio
    orthogonal: Ratio
    restricted: bool
    multiplicity: int
    multiplicity_measured: bool
    mass: Obs | None
    expected: Obs | None
    verdict: Verdict
    mass_systematic: float | None = None
    expected_systematic: float | None = None
    scalar: str = "A1++"  # or A1+ in SU(2)
    mass_below: Obs | None = None
    least_expected: Obs | None = None
    fit: SectorFit | None = field(default=None, repr=False)
    _lacks_anisotropy: bool = field(default=False, repr=False)
    _json = (
        "L=orthogonal.L T=orthogonal.T sector=orthogonal.sector restricted multiplicity "
        "multiplicity_measured over_vacuum=orthogonal.over_vacuum expected expected_systematic mass_below "
        "least_expected verdict doubts"
    )


def find_mass_gaps(
    ratios: Sequence[tuple[Sector, Ratio]], fits: Sequence[SectorFit], group: SymmetryGroup, scale: Scale
) -> list[MassGap]:
    """One for each orthogonal sector and volume, at its longest T, against the lowest momentum."""
    groups = by_volume(ratios)
    decisive = {(fit.L, fit.sector): fit for fit in fits if _measured_multiplicity(fit)}
    gaps = []
    for (L, sector), orthogonal in groups.items():
        moving = [
            (scale.momentum_squared(p, L), longest_resolved(others))
            for (other_L, other), others in groups.items()
            if other_L == L and (p := _even_momentum(other, group))
        ]
        restricted = _is_orthogonal(sector, ("A1", "A2"), group)
        if moving and (restricted or _is_orthogonal(sector, tuple(cubic.IRREPS), group)):
            lowest, ratio = min(moving, key=lambda pair: (pair[1].energy is None, pair[0]))
            p_squared = scale.with_error(lowest)
            fit = decisive.get((L, ratio.sector))
            gap = _compare(ratio, p_squared, _measured_multiplicity(fit), orthogonal[-1], restricted)
            gaps.append(
                replace(_with_bound(gap, p_squared), scalar=scalar_channel(group).name(group), fit=fit)
            )
    return gaps


def _even_momentum(sector: Sector, group: SymmetryGroup) -> tuple[int, int, int] | None:
    p = sector.channels[0].p
    return p if p != ZERO and sector.terms == ((Channel(p, ZERO, C=even_conjugation(group)), 1),) else None


def _is_orthogonal(sector: Sector, irreps: Sequence[str], group: SymmetryGroup) -> bool:
    """Whether it holds just the states at rest of these irreps, without A1++, however it is put together."""
    return all(channel.p == channel.e == ZERO for channel in sector.channels) and all(
        sum(weight for channel, weight in sector.terms if channel.intersection(part))
        == (part.irrep in irreps and not part.is_vacuum)
        for part in irreps_at_rest(group)
    )


def _measured_multiplicity(fit: SectorFit | None) -> int | None:
    return fit.series.decay.singled_out if fit and fit.series.decay else None


def _compare(
    moving: Ratio, p_squared: Obs | float | None, measured: int | None, orthogonal: Ratio, restricted: bool
) -> MassGap:
    multiplicity = measured or 1
    known = (moving, orthogonal, restricted, multiplicity, measured is not None)
    mass = systematic = None
    if moving.energy is not None and p_squared is not None:
        energy = effective_energy(moving.over_vacuum, moving.T, multiplicity)
        mass = mass_from_energy(energy, p_squared)
        systematic = mass_systematic(energy, mass, moving.systematic)
    # It is M² that is measured: its root looks twice as well resolved as it is.
    if mass is None or not is_resolved(mass * mass):
        return MassGap(*known, None, None, "no mass", _lacks_anisotropy=p_squared is None)
    expected = analysed(multiplicity * np.exp(-mass * orthogonal.T))
    found = orthogonal.over_vacuum
    assert found is not None
    relative = (systematic or 0) * orthogonal.T
    margin = RESOLVED_SIGMAS * math.hypot(analysed(expected - found).dvalue, relative * expected.value)
    verdict: Verdict = "undecided"
    if multiplicity > 1:
        verdict = "multiplet"
    elif max(found.value, 0) + margin < expected.value:
        verdict = "heavier"
    elif found.value - margin > expected.value:
        # The error of `expected` grows with it, so the excess must hold in the logarithm too.
        excess = analysed(np.log(found / expected))
        if excess.value > RESOLVED_SIGMAS * math.hypot(excess.dvalue, relative):
            verdict = "excess"
    expected_systematic = None if systematic is None else float(relative * expected.value)
    return MassGap(*known, mass, expected, verdict, systematic, expected_systematic)


def _with_bound(gap: MassGap, p_squared: Obs | float | None) -> MassGap:
    """The bound needs no long T, and has none of the ratio's noise."""
    bound, found = gap.moving.upper_bound, gap.orthogonal.over_vacuum
    if gap.mass is None or bound is None or (mass := mass_from_energy(bound, p_squared)) is None:
        return gap
    assert found is not None
    least = analysed(gap.multiplicity * np.exp(-mass * gap.orthogonal.T))
    is_short = max(found.value, 0) + RESOLVED_SIGMAS * analysed(least - found).dvalue < least.value
    verdict = "heavier" if is_short and gap.verdict == "undecided" else gap.verdict
    return replace(gap, mass_below=mass, least_expected=least, verdict=verdict)
