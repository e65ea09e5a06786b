"""The estimator of a slab's projected ratio, the matrix M = mean over g of Γ(g) f(g)."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from glueball._methods.ratios.sampling.draws import IndexRules, draw_elements
from glueball._methods.ratios.sampling.family import Family
from glueball._methods.ratios.sampling.lottery import Lottery
from glueball._methods.ratios.sampling.model import SlabModel, measure_amplitudes
from glueball._methods.ratios.sampling.moves import contrast, draw_moves
from glueball._methods.ratios.sampling.walk import walk
from glueball._sampling.streams import Stream
from glueball._sampling.thermalise import advance
from glueball._store.rounds import once
from glueball._symmetry.channel import Channel
from glueball._symmetry.group import Elements
from glueball._theories.protocol import Annealable, Fields, Leg

# Slow modes add to the variance only in legs that are longer than a pilot's, so its zeta is raised by this.
ZETA_MARGIN = 1.15


@dataclass(frozen=True)
class WalkPlan:
    """How a family's walks are made. Any values give an unbiased estimate."""

    walks: int  # for each slab
    legs: tuple[Leg, ...]  # the first goes to g, and the second, if there is one, on to hg
    moves: tuple[tuple[int, ...], ...]  # the choices for h
    align: bool
    baseline: float  # a guess at the mean of f, which is subtracted from it
    difference_weight: float  # the precision of the second leg over that of the first
    zeta: float  # the pilot's variance of a leg's log weight, times its sweeps
    variance: float  # of one walk's estimate, as the pilot forecasts it
    model: SlabModel | None = None  # to guide the walks
    candidates: int = 1  # for each guided walk
    parting_sweeps: int = 0  # if not 0, they make the walks on one slab independent of each other

    @property
    def sweeps(self) -> int:
        return self.parting_sweeps + sum(leg.sweeps for leg in self.legs)

    @property
    def first_leg_variance(self) -> float:
        """Of its weight, over the square of the mean."""
        return math.expm1(min(self.zeta / ZETA_MARGIN / self.legs[0].sweeps, 50))


@dataclass(frozen=True)
class Walks:
    """One row for each walk."""

    elements: Elements  # [walk, leg, index]: g, then h
    density: NDArray[np.float64]

    def __getitem__(self, rows: slice) -> "Walks":
        return Walks(self.elements[rows], self.density[rows])


@dataclass(frozen=True)
class Outcome:
    """One row for each walk."""

    slab: NDArray[np.int64]
    log_weights: NDArray[np.float64]  # [walk, leg]
    estimates: dict[Channel, NDArray[np.complex128]]


@dataclass(frozen=True)
class SlabEstimator:
    theory: Annealable
    family: Family
    plan: WalkPlan
    rules: IndexRules

    def run(self, slabs: Fields, rows: slice, draws: Stream, legs: Stream) -> Outcome:
        """Makes some of the slabs' walks. `draws` must be the same for all the rows of these slabs."""
        plan, channels, thickness = self.plan, self.family.channels, slabs.shape[1] - 1
        owners = np.arange(len(slabs) * plan.walks)[rows] // plan.walks
        starts = slabs[owners]
        if plan.parting_sweeps:
            advance(self.theory, starts, plan.parting_sweeps, (legs / "parting").generator(), slab=True)
        if not plan.model:
            walks = self.draw((len(slabs), plan.walks), thickness, draws.generator())[rows]
            logs = self.log_weights(starts, walks, legs)
            return Outcome(
                owners, logs, {channel: self.estimates(channel, walks, logs) for channel in channels}
            )

        rng = (legs / "candidates").generator()
        drawn = self.draw((len(starts), plan.candidates), thickness, rng)
        candidates = [drawn[first :: plan.candidates] for first in range(plan.candidates)]
        lottery, modelled = (
            Lottery(len(starts), rng),
            once(partial(self._modelled, plan.model, starts, candidates)),
        )
        for logs in modelled:
            lottery.enter(np.exp(logs[:, 0]))
        walks = Walks(
            lottery.winning([candidate.elements for candidate in candidates]),
            lottery.winning([candidate.density for candidate in candidates]),
        )
        logs = self.log_weights(starts, walks, legs)
        estimates = {
            channel: lottery.weighted(self.estimates(channel, walks, logs))
            + lottery.correction(
                [self.estimates(channel, *pair) for pair in zip(candidates, modelled, strict=True)]
            )
            for channel in channels
        }
        return Outcome(owners, logs, estimates)

    def _modelled(
        self, model: SlabModel, slabs: Fields, candidates: list[Walks]
    ) -> list[NDArray[np.float64]]:
        """What the model expects of `log_weights`, for each set of walks."""
        bottom, top = (measure_amplitudes(self.theory, model.states, slabs[:, [t]]) for t in (0, -1))
        start = model.exponent(self.family.group, bottom, top)
        modelled = []
        for walks in candidates:
            ends = [slabs[:, -1:]]
            for elements in walks.elements.swapaxes(0, 1):
                ends.append(self.theory.act(elements, ends[-1]))
            tops = measure_amplitudes(self.theory, model.states, np.concatenate(ends[1:], axis=1))
            modelled.append(np.diff(model.exponent(self.family.group, bottom, tops), prepend=start))
        return modelled

    def draw(self, shape: tuple[int, int], thickness: int, rng: np.random.Generator) -> Walks:
        """`shape` is that many independent sets of that many walks, which come out one set after another."""
        draws = draw_elements(
            self.family, self.rules, self.plan.moves, thickness / self.theory.xi, shape, rng
        )
        elements = [draws.elements]
        if self.plan.moves:
            elements.append(draw_moves(np.array(self.plan.moves), shape, rng))
        return Walks(
            np.stack(elements, axis=2).reshape(draws.density.size, len(elements), -1), draws.density.ravel()
        )

    def log_weights(self, slabs: Fields, walks: Walks, stream: Stream) -> NDArray[np.float64]:
        route = list(zip(walks.elements.swapaxes(0, 1), self.plan.legs, strict=True))
        return walk(self.theory, slabs, route, stream, align=self.plan.align)

    def estimates(
        self, channel: Channel, walks: Walks, log_weights: NDArray[np.float64]
    ) -> NDArray[np.complex128]:
        """Each walk's own unbiased estimate of M, indexed [walk, orientation, row, column]."""
        f = np.exp(log_weights.cumsum(axis=1))[..., None, None]
        return np.stack(
            [self._estimate(image, walks, f) for image in self.family.orientations(channel)], axis=1
        )

    def _estimate(self, channel: Channel, walks: Walks, f: NDArray[np.float64]) -> NDArray[np.complex128]:
        """The mean of Γ(g) f(g) is M, and that of [Γ(hg) - Γ(g)] [f(hg) - f(g)] is the contrast times M.

        The two are averaged by their precisions. The second is nearly always the better one, because the
        first leg's noise only multiplies the difference.
        """
        group, plan = self.family.group, self.plan
        gamma = channel.matrices(group, walks.elements[:, 0])
        estimate = gamma * (f[:, 0] - plan.baseline)
        if plan.moves:
            change = channel.matrices(group, walks.elements[:, 1]) @ gamma - gamma
            estimate += plan.difference_weight * change * (f[:, 1] - f[:, 0])
            estimate /= 1 + plan.difference_weight * contrast(group, channel, np.array(plan.moves)).mean()
        return estimate * walks.density[:, None, None] + (plan.baseline if channel.is_vacuum else 0)
