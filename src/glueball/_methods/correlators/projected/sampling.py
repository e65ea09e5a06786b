"""Sources and insertions on top-level configurations: all that correlators need beyond the slabs' ratios."""

from collections.abc import Callable, Sequence

import numpy as np

from glueball._device import device
from glueball._methods.correlators.projected.plan import CorrelatorPlan
from glueball._methods.ratios.sampling.family import turn
from glueball._sampling.pairs import Pairs, sub_measurements
from glueball._symmetry.channel import Channel
from glueball._theories.protocol import Fields, Theory

_SWEEPS_BETWEEN_STATES = 5


def measure_sources(
    theory: Theory,
    plans: Sequence[CorrelatorPlan],
    orientations: Callable[[Channel], list[Channel]],
    fields: Fields,
    thickness: int,
    states: int,
    rng: np.random.Generator,
) -> dict[str, np.ndarray]:
    """Operators are averaged over `states` interiors of each slab, so on its boundaries they are exact.

    Sources are indexed [configuration, t, orientation, operator, component], insertions likewise but for the
    operator, and the correlators without projectors [configuration, separation, operator].
    """
    T = fields.shape[1]
    pairs = Pairs(T, T // 2, thickness, states if thickness > 1 else 1)
    turns = {
        plan.channel: [turn(theory.group, plan.channel, image) for image in orientations(plan.channel)]
        for plan in plans
    }

    def measure(state: Fields) -> dict[str, np.ndarray]:
        measured: dict[str, np.ndarray] = {}
        for plan in plans:
            turned = [theory.act(np.tile(g, (len(state), 1)), state) for g in turns[plan.channel]]
            measured |= _measure(plan, turned)
        return measured

    found = sub_measurements(theory, fields, pairs, _SWEEPS_BETWEEN_STATES, rng, measure)
    history = {name: [state[name] for state in found] for name in found[0]}
    arrays = {name: np.mean(values, axis=0) for name, values in history.items()}
    for plan in plans:
        sources = np.array(history[plan.array_name("source")]).swapaxes(3, 4)
        products, _ = pairs.moments(device().fields(sources.reshape(*sources.shape[:4], -1)))
        arrays[plan.array_name("plain")] = np.einsum("ctaa->cta", device().to_host(products))
    return {name: a.astype(np.complex64 if np.iscomplexobj(a) else np.float32) for name, a in arrays.items()}


def _measure(plan: CorrelatorPlan, turned: list[Fields]) -> dict[str, np.ndarray]:
    values = {plan.array_name("source"): np.stack([plan.source.measure(f) for f in turned], axis=2)}
    for insertion in plan.insertions:
        components = [insertion.probe.measure(f)[:, :, 0].real for f in turned]
        values[plan.array_name(insertion)] = np.stack(components, axis=2)
    return values
