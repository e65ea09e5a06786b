"""Variance × core-seconds of one slab's projection, for a run file's estimator and for the published one."""

import math
import time
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from glueball._errors import GlueballError
from glueball._runs.memory import check_memory
from glueball._runs.ratio_job import RatioJob
from glueball._runs.ratio_units import RatioTuning
from glueball._runs.runfile import RunFile
from glueball._runs.sections import Ensemble, Ratios
from glueball._runs.sources import LANES
from glueball._sampling.draws import IndexRules
from glueball._sampling.slab import SlabEstimator
from glueball._theories.protocol import Fields, cut_slabs

QUICK_START = {
    "lattice": {"beta": 5.5, "L": 4, "T": 4},
    "ratios": {"sectors": ["p=1,0,0 C=+"], "slabs": [2]},
}
_SEED = 0
_REPEATS = 4


@dataclass(frozen=True)
class SlabCost:
    """The variance is the mean of |estimate - M|², for one orientation of the sector."""

    variance_seconds: float
    error: float
    walks: int
    seconds_per_walk: float


@dataclass(frozen=True)
class SlabCosts:
    L: int
    thickness: int
    sector: str
    orientations: int  # that the default's walks serve at once
    default: SlabCost
    published: SlabCost
    gain: float
    gain_error: float


class SlabTimer:
    """Estimates the job's first channel several times on each slab, and takes the scatter."""

    def __init__(self, job: RatioJob) -> None:
        tuning = RatioTuning.from_json(job.pilot())
        family, plan, choices = job.families[0], tuning.families[0].plan, job.settings.choices()
        self.channel = job.parameters.sectors(job.settings)[0].channels[0]
        self._job, self._published, self._thermalisation = (
            job,
            choices.published,
            tuning.thermalisation.sweeps,
        )
        # Unguided walks cancel each other's noise, so one estimate takes the whole set.
        plan = replace(plan, walks=1 if plan.model or choices.published else plan.walks, parting_sweeps=0)
        flat: IndexRules = {"C": "flat"}
        self.estimator = SlabEstimator(job.theory, family, plan, flat if choices.published else choices.rules)
        self.variances: list[float] = []
        self.seconds = 0.0

    def measure(self) -> None:
        """One more round, on fresh slabs."""
        count, first = LANES // _REPEATS, len(self.variances)
        fields = self._job.configurations(self._thermalisation, first, count).plain
        slabs = cut_slabs(fields, self._job.thicknesses[0], periodic=True)[:, 0].repeat(_REPEATS, axis=0)
        started = time.process_time()
        estimates = self._estimate(slabs, first)
        self.seconds += time.process_time() - started
        sets = estimates.reshape(count, _REPEATS, -1, *estimates.shape[1:]).mean(axis=2)
        self.variances += sets.var(axis=1, ddof=1).sum(axis=(-2, -1)).mean(axis=-1).tolist()

    def cost(self) -> SlabCost:
        estimates = len(self.variances) * _REPEATS
        products = np.array(self.variances) * self.seconds / estimates
        walks = estimates * self.estimator.plan.walks
        error = products.std(ddof=1) / math.sqrt(len(products))
        return SlabCost(float(products.mean()), float(error), walks, self.seconds / walks)

    def _estimate(self, slabs: Fields, first: int) -> NDArray[np.complex128]:
        estimator, stream = self.estimator, self._job.stream / "bench" / first
        if not self._published:
            return estimator.run(slabs, slice(None), stream / "draws", stream, None).estimates[self.channel]
        # Its exact sums would make one estimate very long. Repeats of one term leave out the noise of the sum
        # over the group altogether, in its favour.
        walks = estimator.draw((len(slabs), 1), slabs.shape[1] - 1, stream.generator())
        walks = replace(walks, elements=walks.elements[::_REPEATS].repeat(_REPEATS, axis=0))
        return estimator.estimates(self.channel, walks, estimator.log_weights(slabs, walks, stream))


class SlabComparison:
    """Of the first sector and the thinnest slab, on the run file's first lattice."""

    def __init__(self, parameters: RunFile) -> None:
        if not parameters.ratios:
            raise GlueballError("the run file has no [ratios] section, so it has no slab to time")
        if parameters.ratios.choices().published:
            raise GlueballError('leave out estimator = "telescopic": the published estimator is timed anyway')
        own = parameters.ratios.model_copy(update={"sectors": parameters.ratios.sectors[:1]})
        published = Ratios(sectors=own.sectors, slabs=own.slabs, estimator="telescopic")
        self._jobs = [
            RatioJob(
                parameters.model_copy(update={"ratios": ratios, "ensemble": Ensemble()}),
                parameters.lattice.T[0],
                _SEED,
            )
            for ratios in (own, published)
        ]
        check_memory(list(self._jobs), 1)

    def measure(self, seconds: float) -> SlabCosts:
        """The two take turns, so that a busy machine slows both alike. Each makes one round at least."""
        timers = [SlabTimer(job) for job in self._jobs]
        while (behind := min(timers, key=lambda timer: timer.seconds)).seconds < seconds / 2:
            behind.measure()
        default, published = (timer.cost() for timer in timers)
        if not (default.variance_seconds and published.variance_seconds):
            raise GlueballError("this slab's estimates do not scatter, so there is nothing to compare")
        gain = published.variance_seconds / default.variance_seconds
        error = gain * math.hypot(*(cost.error / cost.variance_seconds for cost in (default, published)))
        job, channel = self._jobs[0], timers[0].channel
        orientations = len(job.families[0].orientations(channel))
        return SlabCosts(
            job.parameters.lattice.L,
            job.thicknesses[0],
            str(channel),
            orientations,
            default,
            published,
            gain,
            error,
        )
