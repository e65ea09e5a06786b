"""Variance × core-seconds of one slab's projection, for a run file's estimator and for the published one."""

import math
import time
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from glueball._errors import GlueballError
from glueball._execution.memory import check_memory
from glueball._interface.job import most_memory
from glueball._interface.parameters import Parameters
from glueball._interface.sections import Ensemble
from glueball._methods.ratios.job import RatioJob
from glueball._methods.ratios.sampling.slab import SlabEstimator
from glueball._methods.ratios.sampling.tiling import even_tilings, has_cold_pairs
from glueball._methods.ratios.settings import Ratios
from glueball._sampling.slabs import tiles
from glueball._sampling.streams import Stream
from glueball._theories.protocol import Fields, Leg

QUICK_START = {
    "lattice": {"beta": 5.5, "L": 4, "T": 4},
    "ratios": {"sectors": ["p=1,0,0 C=+"], "slabs": [2]},
}
_SEED = 0
_REPEATS, _PIECES = 4, 16
# Variance × time hardly depends on the length of so long a walk, and a shorter one only flatters it.
_MOST_PUBLISHED_SWEEPS = 2**15
_ROUNDING = 1e-20
_ANNEALED_INSTEAD = "hopping cannot be timed slab by slab, so annealing is timed instead"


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
        tuning = job.pilot()
        plan, self.thickness = tuning.families[0].plan.vacuum_walks, tuning.families[0].thickness
        self.channel = job.parameters.sectors(job.settings)[0].channels[0]
        self._job, self._thermalisation, self._batch = job, tuning.thermalisation.sweeps, tuning.batch
        # Unguided walks cancel each other's noise, so one estimate takes the whole set.
        plan = replace(plan, walks=1) if plan.model else plan
        self.estimator = SlabEstimator(job.theory, job.families[0], plan, job.settings.indices)
        self.variances: list[float] = []
        self.seconds = 0.0

    def measure(self) -> None:
        """One more round, on fresh slabs."""
        first = len(self.variances)
        fields = self._job.configurations(
            self._thermalisation, first, math.ceil(self._batch / _REPEATS), self._batch
        )
        slabs = tiles(fields, [self.thickness], self.thickness).repeat(_REPEATS, axis=0)
        started = time.process_time()
        self.variances += self._variances(slabs, self._job.stream / "bench" / first).tolist()
        self.seconds += time.process_time() - started

    def cost(self) -> SlabCost:
        estimates = len(self.variances) * _REPEATS
        products = np.array(self.variances) * self.seconds / estimates
        walks = estimates * self.estimator.plan.walks
        error = products.std(ddof=1) / math.sqrt(len(products))
        return SlabCost(float(products.mean()), float(error), walks, self.seconds / walks)

    def _variances(self, slabs: Fields, stream: Stream) -> NDArray[np.float64]:
        estimates = self.estimator.run(slabs, slice(None), stream / "draws", stream).estimates[self.channel]
        sets = estimates.reshape(len(slabs) // _REPEATS, _REPEATS, -1, *estimates.shape[1:]).mean(axis=2)
        return sets.var(axis=1, ddof=1).sum(axis=(-2, -1)).mean(axis=-1)


class PublishedTimer(SlabTimer):
    """The published estimator at its best: in the limit of slow walks, and with f the same everywhere.

    Its weights are too slow and heavy-tailed for their scatter to be of use. So each walk is repeated in
    pieces, and the variances of the pieces' log weights are added.
    """

    def __init__(self, job: RatioJob) -> None:
        super().__init__(job)
        (leg,) = self.estimator.plan.legs
        leg = Leg(leg.steps, min(leg.samples, max(2, _MOST_PUBLISHED_SWEEPS // leg.steps)))
        plan = replace(self.estimator.plan, walks=1, legs=(leg,))
        self.estimator = replace(self.estimator, plan=plan, rules={"C": "flat"})

    def _variances(self, slabs: Fields, stream: Stream) -> NDArray[np.float64]:
        theory, plan, rng = self._job.theory, self.estimator.plan, stream.generator()
        walks = self.estimator.draw((len(slabs) // _REPEATS, 1), slabs.shape[1] - 1, rng)
        start = slabs[:, -1:].copy()
        change = theory.act(walks.elements[:, 0].repeat(_REPEATS, axis=0), start) - start
        (leg,) = plan.legs
        logs = []
        for steps in np.array_split(range(leg.steps), _PIECES):
            target = start + float(steps[-1] + 1) / leg.steps * change
            logs.append(theory.anneal(slabs, target, Leg(len(steps), leg.samples), rng, aligned=False))
        variances = np.reshape(logs, (_PIECES, -1, _REPEATS)).var(axis=2, ddof=1).sum(axis=0)
        # The squared entries of a unitary Γ add up to its dimension.
        return self.channel.dimension * plan.baseline**2 * variances


class SlabComparison:
    """Of the first sector's first channel and the thinnest slab, on the run file's first lattice."""

    def __init__(self, parameters: Parameters) -> None:
        if not (settings := parameters.section(Ratios)):
            raise GlueballError("the run file has no [ratios] section, so it has no slab to time")
        self.warning = _ANNEALED_INSTEAD if settings.estimator == "hopping" else None
        if self.warning:
            # The counts of hops and of their sweeps would be wrong for trajectories, so a pilot tunes those.
            kept = settings.model_dump(exclude={"estimator", "walks", "steps", "move_steps"})
            settings = Ratios(**kept)
        if settings.estimator == "telescopic":
            raise GlueballError('leave out estimator = "telescopic": the published estimator is timed anyway')
        # Two pilots could choose different slabs, so where the run file gives none the thinnest cold ones do.
        T = parameters.lattice.T[0]
        equal = [t for t in even_tilings(T) if T % len(t) == 0 and has_cold_pairs(parameters.theory, t)]
        slabs = settings.slabs or ([] if settings.tiling else [equal[-1][0]])
        own = settings.model_copy(
            update={"sectors": settings.sectors[:1], "slabs": slabs, "estimator": "annealing"}
        )
        published = Ratios(sectors=own.sectors, slabs=slabs, tiling=own.tiling, estimator="telescopic")
        self._jobs = [
            RatioJob(
                parameters.model_copy(update={"ratios": ratios, "ensemble": Ensemble()}),
                parameters.lattice.T[0],
                _SEED,
            )
            for ratios in (own, published)
        ]
        check_memory(most_memory(self._jobs), 1)

    def measure(self, seconds: float) -> SlabCosts:
        """The two take turns, so that a busy machine slows both alike. Each makes one round at least."""
        timers = [SlabTimer(self._jobs[0]), PublishedTimer(self._jobs[1])]
        spent = dict.fromkeys(timers, 0.0)
        while spent[behind := min(timers, key=spent.__getitem__)] < seconds / 2:
            started = time.process_time()
            behind.measure()
            spent[behind] += time.process_time() - started
        default, published = (timer.cost() for timer in timers)
        if min(max(timer.variances) for timer in timers) < _ROUNDING:
            raise GlueballError("this slab's estimates do not scatter, so there is nothing to compare")
        gain = published.variance_seconds / default.variance_seconds
        error = gain * math.hypot(*(cost.error / cost.variance_seconds for cost in (default, published)))
        job, channel = self._jobs[0], timers[0].channel
        orientations = len(job.families[0].orientations(channel))
        return SlabCosts(
            job.parameters.lattice.L,
            timers[0].thickness,
            str(channel),
            orientations,
            default,
            published,
            gain,
            error,
        )
