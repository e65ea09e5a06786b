"""Walks: chains of legs that carry a slab's top boundary V to V^g, and from there to V^(hg)."""

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from glueball._sampling.streams import Stream
from glueball._symmetry.group import Elements
from glueball._theories.protocol import Fields, Leg, Theory

NOMINAL_SECONDS_PER_STRETCH = 30


class Checkpoint(Protocol):
    def load(self) -> dict[str, np.ndarray] | None: ...

    def save(self, state: dict[str, np.ndarray]) -> None: ...


def walk(
    theory: Theory,
    slabs: Fields,
    route: Sequence[tuple[Elements, Leg]],
    stream: Stream,
    *,
    align: bool,
    checkpoint: Checkpoint | None = None,
) -> NDArray[np.float64]:
    """The logarithm of each leg's weight, indexed [slab, leg]. The slabs must start in equilibrium.

    The product of the weights up to a leg is unbiased for f at that leg's end. Long legs go in stretches,
    and a checkpoint between them changes nothing in the result.
    """
    seconds_per_sweep = len(slabs) * theory.sweep_seconds(slabs.shape[1] - 1)
    stretches = [
        (number, done, steps)
        for number, (_, leg) in enumerate(route)
        for done, steps in _split(leg.steps, leg.sweeps * seconds_per_sweep / NOMINAL_SECONDS_PER_STRETCH)
    ]
    state = (checkpoint.load() if checkpoint else None) or {
        "slabs": slabs.copy(),
        "log_weights": np.zeros((len(slabs), len(route))),
        "next": np.array(0),
    }
    for stretch in range(int(state["next"]), len(stretches)):
        number, done, steps = stretches[stretch]
        elements, leg = route[number]
        top = state["slabs"][:, -1:]
        if done == 0:
            state["end"] = theory.nearest_image(elements, top) if align else theory.act(elements, top)
        target = state["end"] - (1 - steps / (leg.steps - done)) * (state["end"] - top)
        part, rng = Leg(steps, leg.samples), (stream / stretch).generator()
        state["log_weights"][:, number] += theory.anneal(state["slabs"], target, part, rng, aligned=align)
        state["next"] = np.array(stretch + 1)
        if checkpoint and len(stretches) > len(route):
            checkpoint.save(state)
    return state["log_weights"]


def _split(steps: int, parts: float) -> list[tuple[int, int]]:
    """The steps already done and the steps to do, for each part."""
    length = math.ceil(steps / math.ceil(parts))
    return [(done, min(length, steps - done)) for done in range(0, steps, length)]
