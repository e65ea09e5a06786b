"""How many errors the numbers of a short run lie from the known answers."""

import math
import sys
from collections.abc import Iterator
from pathlib import Path

from pyerrors import Obs

from glueball._methods.census.model import state_weight
from glueball._report.report import Report
from glueball._symmetry.sector import Sector
from glueball._symmetry.spelling import parse_sector
from glueball._theories.scalar.theory import ScalarField

sys.path.append(str(Path(__file__).resolve().parents[2]))
from tests.oracles.scalar import exact_ratio, particles_in

# By sector and quantity: a value, its statistical error and its systematic error.
Numbers = dict[tuple[str, str], tuple[float, float, float]]


def printed(report: Report) -> Numbers:
    return {
        (sector, name): (float(found.value), float(found.dvalue), systematic or 0.0)
        for sector, name, found, systematic in _results(report)
        if found is not None
    }


def _results(report: Report) -> Iterator[tuple[str, str, Obs | None, float | None]]:
    for ratio in report.ratios:
        if ratio.over_vacuum is not None or ratio.sector != ratio.vacuum:
            yield ratio.sector, "ratio", ratio.ratio, None
            yield ratio.sector, "effective energy", ratio.energy, None
    for level in report.levels:
        if level.state == 0:
            yield level.sector, "energy", level.energy, level.systematic
            yield level.sector, "upper bound", level.upper_bound, None
    for count in report.census:
        yield count.sector, "squared force", count.force_squared, None
        yield count.sector, "states", count.states, count.states_systematic
        yield count.sector, "energy", count.energy, count.energy_systematic


def exact(report: Report, theory: ScalarField, T: int, name: str, quantity: str) -> float:
    sector = parse_sector(name, theory.group)
    if quantity in ("ratio", "effective energy"):
        ratio = exact_ratio(theory, T, sector)
        vacuum = exact_ratio(theory, T, Sector.of(sector.vacuum, theory.group))
        return ratio if quantity == "ratio" else -math.log(ratio / vacuum) / T
    if sector.holds_vacuum:  # two particles at rest
        return 2 * exact(report, theory, T, "p=0,0,0 C=-", quantity)
    energies, states = particles_in(theory, sector)
    ((energy, count),) = zip(energies[states > 0], states[states > 0], strict=True)
    if quantity == "squared force":
        return 2 * count * state_weight(energy, report.census[0].slab)
    return count if quantity == "states" else energy


def pulls(report: Report, theory: ScalarField, T: int, long_run: Numbers | None) -> dict[str, float]:
    """The systematic error counts as a reader would count it, in quadrature."""
    found = {}
    for (name, quantity), (value, error, systematic) in printed(report).items():
        if long_run is None:
            answer, doubt = exact(report, theory, T, name, quantity), 0.0
        else:
            answer, doubt, _ = long_run[name, "energy" if quantity == "upper bound" else quantity]
            # The long run has the census's approximation too, so that must not excuse a difference.
            systematic *= not report.census
        pull = (value - answer) / math.hypot(error, systematic, doubt)
        found[f"{quantity} of {name}"] = min(pull, 0) if quantity == "upper bound" else pull
    return found
