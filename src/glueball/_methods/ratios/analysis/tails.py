"""Warnings that an error bar cannot be trusted, because the samples are few or rare ones carry the mean.

Where slabs are thin against the lightest state, rare configurations carry the product of their ratios, and a
run that has met none of them looks precise. No one test sees that reliably, so there are several.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from glueball._methods.ratios.analysis.replicas import Replicas
from glueball._methods.ratios.analysis.stuck import stuck_symptom
from glueball._methods.ratios.sampling.multilevel import chain
from glueball._statistics.notation import show
from glueball._statistics.samples import ENOUGH_SAMPLES
from glueball._statistics.tails import HEAVY_PARETO_INDEX, lone_share, pareto_index
from glueball._symmetry.channel import Channel

_SIGMAS = 3.5
# A vacuum ratio is so precise that skewness alone can fail the test by a gap that harms nothing.
_HARMLESS_VACUUM_GAP = 0.15
_SMALLEST_VACUUM_SHARE = 0.3
# ⟨φ⁴⟩/⟨φ²⟩² of a Gaussian: each boundary multiplies the mean square of a plain product by this.
_GROWTH_PER_SLAB = 3
# Smaller slab ratios may be mere noise, which no boundary links to the next slab's.
_LARGE_SLAB_RATIO = 0.25
_LEAST_LINKING = 1.25


def tail_warnings(replicas: Replicas) -> Iterator[str]:
    lattice, sector = f"L = {replicas.L}, T = {replicas.T}", replicas.sector
    thinnest = min(samples.tuning.levels.thicknesses[0] for samples in replicas.samples.values())
    if replicas.configs < ENOUGH_SAMPLES:
        yield (
            f"too few configurations at {lattice} ({replicas.configs}) for the errors to be reliable: "
            f"run until there are {ENOUGH_SAMPLES} or more"
        )
    if thinnest < replicas.T:
        remedy = f"use slabs thicker than {thinnest}; a single slab, slabs = [{replicas.T}], is always safe"
        if symptom := _vacuum_symptom(replicas):
            yield f"heavy tails at {lattice}, so the results may be far off: {symptom}; {remedy}"
            return
        for channel in sector.channels if replicas.configs >= ENOUGH_SAMPLES else ():
            if channel.is_vacuum:
                continue
            symptom = _disagreement(replicas, channel, 0) or stuck_symptom(replicas)
            if symptom := symptom or _lone_carrier(replicas, channel) or _unmet_tail(replicas, channel):
                yield f"heavy tails at {lattice}: {symptom}; run for longer, or {remedy}"
                return
    else:
        remedy = "raise [ratios] steps"
    index, error = pareto_index(replicas.evened(replicas.best))
    if index - 2 * error > HEAVY_PARETO_INDEX:
        yield f"heavy tails in {sector.name} at {lattice}: its Pareto index is {index:.2f}; {remedy}"


def _vacuum_symptom(replicas: Replicas) -> str | None:
    """The vacuum's product has the same tails as every other, and the least noise to hide them."""
    vacuum = replicas.sector.vacuum
    once = replicas.observable(lambda samples: samples.projected_once(vacuum))
    # Hops multiply their slabs in the vacuum sector's own ensemble, however small a part of Z that is.
    annealed = not all(samples.is_hopped(vacuum) for samples in replicas.samples.values())
    if annealed and once.value + 2 * once.dvalue < _SMALLEST_VACUUM_SHARE:
        return (
            f"the vacuum sector holds only {show(once)} of Z, so typical products of slabs are far too small"
        )
    if replicas.configs < ENOUGH_SAMPLES:
        return None
    return _lone_carrier(replicas, vacuum) or _disagreement(
        replicas, vacuum, _HARMLESS_VACUUM_GAP * once.value
    )


def _lone_carrier(replicas: Replicas, channel: Channel) -> str | None:
    lone = channel == replicas.sector.lone_channel and not channel.is_vacuum
    samples = replicas.evened(replicas.best if lone else lambda s: s.projected_everywhere(channel))
    share = lone_share(samples, symmetric=lone and replicas.is_subtracted)
    return share and f"one configuration carries {share} of the product for {channel}"


def _unmet_tail(replicas: Replicas, channel: Channel) -> str | None:
    """A plain product that has met no large sample is too low, and nothing in its history shows that."""
    if replicas.is_subtracted:
        return None
    by_count: dict[int, list[np.ndarray]] = {}
    for samples in replicas.samples.values():
        slabs = samples.slabs[str(channel)].everywhere
        by_count.setdefault(slabs.shape[1], []).append(slabs)
    # The ratios of hops are bounded, and are large in any small box.
    annealed = not any(samples.is_hopped(channel) for samples in replicas.samples.values())
    for count, parts in by_count.items():
        if replicas.configs < _GROWTH_PER_SLAB**count:
            return (
                f"a plain product of {count} slabs needs {_GROWTH_PER_SLAB}^{count} configurations "
                f"or more, and has {replicas.configs}"
            )
        slabs = np.concatenate(parts).swapaxes(0, 1)
        sizes = np.array([_size(slab) for slab in slabs])
        # Neighbours share a boundary, so their product is larger than that of unrelated slabs.
        unrelated = sizes.prod() / slabs.shape[-1] ** ((count - 1) / 2)
        if (
            annealed
            and count > 1
            and sizes.mean() > _LARGE_SLAB_RATIO
            and _size(chain(slabs)) < _LEAST_LINKING * unrelated
        ):
            return f"the slabs' ratios for {channel} are large, but no large product has been met yet"
    return None


def _size(matrices: np.ndarray) -> float:
    return float(np.sqrt(np.mean(np.sum(np.abs(matrices) ** 2, axis=(-2, -1)))))


def _disagreement(replicas: Replicas, channel: Channel, harmless: float) -> str | None:
    """A projector squares to itself, so one projected slab and all of them estimate the same number."""
    annealed = {name: samples for name, samples in replicas.samples.items() if not samples.is_hopped(channel)}
    if not annealed:  # hops give only the second
        return None
    replicas = replace(replicas, samples=annealed)
    gap = replicas.observable(
        lambda samples: samples.projected_once(channel) - samples.projected_everywhere(channel)
    )
    if abs(gap.value) <= max(_SIGMAS * gap.dvalue, harmless, 1e-6):
        return None
    once = replicas.observable(lambda samples: samples.projected_once(channel))
    everywhere = replicas.observable(lambda samples: samples.projected_everywhere(channel))
    return f"Z({channel})/Z is {show(once)} with one slab projected, but {show(everywhere)} with all of them"
