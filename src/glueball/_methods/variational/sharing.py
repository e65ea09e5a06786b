"""Divides a scan's time to lower the error of the continuum limit of M/√σ (docs/theory/continuum.md)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from glueball._display.as_json import Json
from glueball._fits.scale import Scale
from glueball._fits.string import root_tension, root_tension_slope
from glueball._interface.parameters import Parameters
from glueball._interface.sharing import Sharing
from glueball._interface.stored import StoredRun, Study
from glueball._methods.variational.samples import count_chains, stored_job
from glueball._methods.variational.settings import Variational
from glueball._statistics.allocation import intercept_shares
from glueball._statistics.samples import ENOUGH_SAMPLES

if TYPE_CHECKING:
    from pyerrors import Obs

_FEWEST_COUPLINGS = 3
_LIGHTEST_SECTORS = 3
_DISTANCE = 0.3  # times 1/√σ: about where fit windows begin
_FLOOR = 0.4  # of an equal share: points that do little for the intercept still test the straight line


def units_short(run: StoredRun) -> int:
    job = stored_job(run)
    return math.ceil(max(0, ENOUGH_SAMPLES - count_chains(run)) / (job.tuning.chains if job else 1))


def continuum_sharing(lattices: Sequence[Parameters]) -> Sharing | None:
    first, settings = lattices[0], lattices[0].required(Variational)
    sectors = settings.measured_sectors(first, settings.grade(first))
    enough = len({run.action for run in lattices}) >= _FEWEST_COUPLINGS
    return ContinuumSharing() if enough and any(one.is_flux_loop for one in sectors) else None


class ContinuumSharing(Sharing):
    def noise(self, run: StoredRun) -> Json | None:
        from glueball._methods.variational.levels import analyse_levels

        found = [pair for pair in analyse_levels(Study((run,))) if pair[1].state == 0 and pair[1].effective]
        loop = next((level for sector, level in found if sector.is_flux_loop), None)
        if not (loop and (job := stored_job(run))):
            return None
        # In units of the spatial spacing. The forecast of the anisotropy is good enough for shares.
        xi, step = Scale(run.action).xi, round(job.tuning.step)
        energy = xi * _rough(loop.effective, step)
        spacing = float(root_tension(energy, run.L))
        t, seconds = xi * _DISTANCE / spacing, sum(record.seconds for record in job.units.values())
        spacing_error = xi * _error_at(t, loop.effective, step) * root_tension_slope(energy, run.L)
        sectors = {}
        for level in (level for sector, level in found if not sector.has_flux):
            mass = xi * _rough(level.effective, step) / spacing
            error = math.hypot(xi * _error_at(t, level.effective, step), mass * spacing_error) / spacing
            sectors[level.sector] = {"energy": mass, "variance_seconds": error**2 * seconds}
        place = {"beta": run.action.coupling, "L": run.L, "T": loop.T}
        return place | {"a2_sigma": spacing**2, "sectors": sectors}

    def shares(self, noises: Sequence[Json]) -> list[float] | None:
        # Of each action, the largest lattice.
        largest = {noise["beta"]: noise for noise in sorted(noises, key=lambda n: (n["L"], n["T"]))}
        fitted = list(largest.values())
        common = [name for name in fitted[0]["sectors"] if all(name in noise["sectors"] for noise in fitted)]
        common.sort(key=lambda name: sum(noise["sectors"][name]["energy"] for noise in fitted))
        without_coarsest = sorted(fitted, key=lambda noise: noise["a2_sigma"])[:-1]
        fits = [
            [noise["sectors"][name]["variance_seconds"] if noise in points else np.inf for noise in noises]
            for name in common[:_LIGHTEST_SECTORS]
            for points in (fitted, without_coarsest)
        ]
        x = np.array([noise["a2_sigma"] for noise in noises])
        if not (fits and np.isfinite(x).all() and (np.array(fits) > 0).all()):
            return None
        return intercept_shares(x, np.array(fits), _FLOOR / len(noises)).tolist()


def _rough(effective: Sequence[Obs], step: int) -> float:
    """An energy that no choice of fit window moves."""
    return float(effective[: step + 1][-1].value)


def _error_at(t: float, effective: Sequence[Obs], step: int) -> float:
    """Of the effective energy. It grows exponentially, and beyond the last signal as fast as that falls."""
    logs, last = np.log([energy.dvalue for energy in effective]), len(effective) - 1
    return math.exp(np.interp(t, range(last + 1), logs) + max(0, t - last) * _rough(effective, step))
