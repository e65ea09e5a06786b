"""Sources and insertions on top-level configurations: all that correlators need beyond the slabs' ratios."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from glueball._device import device
from glueball._interface.job import Arrays
from glueball._methods.correlators.projected.plan import CorrelatorPlan
from glueball._methods.ratios.sampling.family import Family, turn
from glueball._methods.ratios.subtraction.plan import SWEEPS_BETWEEN_STATES
from glueball._sampling.pairs import Pairs
from glueball._sampling.slabs import sub_measurements
from glueball._symmetry.group import Elements
from glueball._theories.protocol import Fields, Theory


def measure_sources(
    theory: Theory,
    plan: CorrelatorPlan,
    family: Family,
    lattices: Fields,
    tiling: Sequence[int],
    states: int,
    rng: np.random.Generator,
) -> tuple[Arrays, np.ndarray]:
    """Operators are averaged over `states` interiors of each slab, so on its boundaries they are exact.

    The lattices have T + 1 slices. Sources are indexed [configuration, t, orientation, operator, component],
    and insertions likewise but for the operator. After them comes the correlator without projectors of a
    periodic lattice, as [configuration, separation, operator].
    """
    T, source = sum(tiling), plan.array_name("source")
    turns = np.array([turn(theory.group, plan.channel, image) for image in family.orientations(plan.channel)])
    states = states if max(tiling) > 1 else 1
    measure = partial(_measure, theory, plan, turns)
    history = sub_measurements(theory, lattices, tiling, states, SWEEPS_BETWEEN_STATES, rng, measure)
    sources = np.array([look[source] for look in history]).swapaxes(3, 4)
    products, _ = Pairs(T, T // 2, tiling, states).moments(
        device().fields(sources.reshape(*sources.shape[:4], -1))
    )
    means = {name: np.mean([look[name] for look in history], axis=0) for name in history[0]}
    return means, np.einsum("ctaa->cta", device().to_host(products))


def _measure(theory: Theory, plan: CorrelatorPlan, turns: Elements, lattices: Fields) -> Arrays:
    fields = lattices[:, :-1].copy()
    turned = (theory.act(np.tile(g, (len(fields), 1)), fields) for g in turns)
    values = {plan.array_name("source"): np.stack([plan.source.measure(f) for f in turned], axis=2)}
    return values | {plan.array_name(one): one.measure(fields, turns) for one in plan.insertions}
