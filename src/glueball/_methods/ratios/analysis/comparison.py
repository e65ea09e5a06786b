"""The two methods side by side, and the multiplicity that they give together."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from pyerrors import Obs

from glueball._action import GaugeAction
from glueball._fits.integers import IntegerTest, integer_tests
from glueball._fits.scale import Scale
from glueball._methods.ratios.analysis.ratios import Ratio
from glueball._states.level import Level
from glueball._statistics.doubts import Doubtful
from glueball._statistics.linear import analysed
from glueball._symmetry.channel import scalar_channel
from glueball._symmetry.group import SymmetryGroup
from glueball._symmetry.sector import Sector

_POLARISATIONS = {"E": 2, "T2": 3}
# A number of states, their energy, and its systematic error.
_States = tuple[int, Obs, float]


@dataclass(frozen=True)
class Comparison(Doubtful):
    """`multiplicity` is over_vacuum × exp(E·T), for the standard method's E; None if that is only a bound.

    `tensor` is what the tensor glueball would add to that of a moving scalar, and has been taken out.
    `systematic` is from those of the energies, and `integers` tests each multiplicity that the sector allows.
    """

    ratio: Ratio
    level: Level
    multiplicity: Obs | None
    systematic: float | None = None
    integers: tuple[IntegerTest, ...] = ()
    tensor: Obs | None = None
    _json = (
        "L=ratio.L T=ratio.T sector=ratio.sector ratio_energy=ratio.energy variational_energy=level.energy "
        "multiplicity ratio_energy_systematic=ratio.systematic "
        "variational_energy_systematic=level.systematic multiplicity_systematic=systematic integers tensor "
        "doubts"
    )


def compare_methods(
    ratios: Sequence[tuple[Sector, Ratio]], levels: Sequence[tuple[Sector, Level]], scale: Scale
) -> list[Comparison]:
    """Of several runs of the standard method on one volume, that with the longest T is used."""
    ground = {
        (level.L, sector.terms): level
        for sector, level in sorted(levels, key=lambda pair: pair[1].T)
        if level.state == 0 and level.effective
    }
    return [
        _compare(sector, ratio, level, _moving_tensor(sector, ratio.L, ground, scale))
        for sector, ratio in ratios
        if ratio.over_vacuum is not None and (level := ground.get((ratio.L, sector.terms)))
    ]


def _moving_tensor(sector: Sector, L: int, ground: Mapping[tuple, Level], scale: Scale) -> list[_States]:
    """Its states in a sector of the moving scalar glueball. One irrep at rest may stand in for the other."""
    action = scale.action
    if not (sector.is_moving_scalar and isinstance(action, GaugeAction) and scale.holds_glueball(L)):
        return []
    group, found = SymmetryGroup(L, action.colours), {}
    for irrep in _POLARISATIONS:
        level = ground.get((L, Sector.of(replace(scalar_channel(group), irrep=irrep), group).terms))
        if level and level.energy is not None and not level.pair:
            energy = np.sqrt(level.energy**2 + scale.sector_momentum_squared(sector, L))
            found[irrep] = energy, level.systematic or 0.0
    either = next(iter(found.values()), None)
    return [(n, *found.get(irrep, either)) for irrep, n in _POLARISATIONS.items()] if either else []


def _compare(sector: Sector, ratio: Ratio, level: Level, heavier: Sequence[_States]) -> Comparison:
    if level.energy is None:
        return Comparison(ratio, level, None)
    heavier = [states for states in heavier if states[1].value > level.energy.value]
    parts = [(n * np.exp((level.energy - energy) * ratio.T), blur * ratio.T) for n, energy, blur in heavier]
    tensor = analysed(sum(part for part, _ in parts)) if parts else None
    found = analysed(ratio.over_vacuum * np.exp(level.energy * ratio.T) - (0 if tensor is None else tensor))
    blur = sum(float(part.value) * relative for part, relative in parts)
    relative = (
        None
        if level.systematic is None
        else math.hypot(level.systematic * ratio.T, blur / ratio.multiplicity)
    )
    # An irrep allows one number of states. Twice that would be a second multiplet at the same energy.
    allowed = (
        sector.multiplicities if len(sector.multiplicities) > 1 else [ratio.multiplicity * n for n in (1, 2)]
    )
    tests = integer_tests(float(found.value), float(found.dvalue), relative, allowed)
    return Comparison(
        ratio, level, found, None if relative is None else float(abs(found.value) * relative), tests, tensor
    )
