"""Reasons to distrust a census."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from glueball._action import GaugeAction
from glueball._fits.window import RESOLVED_SIGMAS
from glueball._interface.checks import agreement_warnings, ensemble_warnings
from glueball._interface.stored import Study
from glueball._methods.census.analysis.counts import Count, analyse_counts
from glueball._methods.census.model import SMALLEST_DECAY
from glueball._methods.census.samples import extent, stored_job
from glueball._methods.census.settings import Census
from glueball._statistics.doubts import Doubt, doubts_on
from glueball._statistics.samples import ENOUGH_SAMPLES, FEWEST_SAMPLES

# Twice the decay across a slab: a state that runs round the lattice is then a correction of second order.
_SMALLEST_WINDING = 2 * SMALLEST_DECAY


def census_warnings(study: Study) -> Iterator[str | Doubt]:
    for run in study.runs:
        if (job := stored_job(run)) and (arrays := job.arrays):
            chains = len(next(a for name, a in arrays.items() if name.startswith("monitor")))
            texts = ensemble_warnings(run, extent(run), job.tuning.thermalisation, np.arange(chains), arrays)
            yield from doubts_on(texts, method="census", L=run.L, T=extent(run))
        elif run.parameters.section(Census):
            yield f"{run.folder.path} has no samples of the census yet: run for longer"
    for survey, counts in analyse_counts(study):
        where = f"the census at L = {survey.L}"
        if not counts:
            yield f"{where} has fewer than {FEWEST_SAMPLES} rings, too few for an error bar: run for longer"
            continue
        place = {key: getattr(counts[0], key) for key in ("method", "L", "T", "slab", "rings")}
        if (rings := counts[0].rings) < ENOUGH_SAMPLES:
            off = 1 / math.sqrt(2 * (rings - 1))
            text = f"{where} has only {rings} rings, so its errors may be off by {off:.0%}: run for longer"
            yield Doubt(text, **place)
        agreements = {row.sector: row.agreement for row in counts[0].calibrators}
        for sector, agreement in (agreements | {row.sector: row.agreement for row in counts}).items():
            yield from doubts_on(
                agreement_warnings(f"{sector} in {where}", agreement), sector=sector, **place
            )
        yield from doubts_on(_decay_warnings(where, counts), **place)
        if uncalibrated := [repr(count.sector) for count in counts if count.c is None]:
            yield (
                f"{where} cannot count {', '.join(uncalibrated)}, since no other calibrating sector has a "
                "signal: run for longer, or name lighter sectors in [census] calibration"
            )


def _decay_warnings(where: str, counts: Sequence[Count]) -> Iterator[str]:
    """The lightest state corrects every sector, so it decides for all."""
    first = counts[0]
    energies = {row.sector: row.standard_energy for row in first.calibrators}
    energies |= {
        row.sector: row.energy if row.standard_energy is None else row.standard_energy for row in counts
    }
    # An energy counts as too low only beyond its errors, or a run near the limit would warn by chance.
    upper = {
        sector: (energy.value + RESOLVED_SIGMAS * energy.dvalue, energy.value)
        for sector, energy in energies.items()
        if energy is not None
    }
    # The free field's formula is exact at any thickness.
    if upper and isinstance(first.action, GaugeAction):
        sector = min(upper, key=upper.__getitem__)
        if upper[sector][0] * first.slab < SMALLEST_DECAY:
            energy = upper[sector][1]
            yield (
                f"{where} has too thin a slab: E*d = {energy * first.slab:.2f} for {sector!r} is below "
                f"{SMALLEST_DECAY}, so its counts and energies may be off by more than their systematic "
                f"errors; set [census] slab = {math.ceil(SMALLEST_DECAY / energy)} in a new run"
            )
    if upper and (lightest := min(upper.values()))[0] * first.T < _SMALLEST_WINDING:
        yield (
            f"{where} takes its boundaries from too short a lattice: E*T = {lightest[1] * first.T:.2f} is "
            f"below {_SMALLEST_WINDING}; set [census] T = {math.ceil(2 * _SMALLEST_WINDING / lightest[1])} "
            "in a new run"
        )
