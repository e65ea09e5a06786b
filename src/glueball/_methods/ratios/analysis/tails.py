"""Warnings that an error bar cannot be trusted, because the samples are few or rare ones carry the mean.

Where slabs are thin against the lightest state, rare configurations carry the product of their ratios, and a
run that has met none of them looks precise. No one test sees that reliably, so there are several.
"""

from collections.abc import Iterator

from glueball._methods.ratios.analysis.replicas import Replicas
from glueball._statistics.notation import show
from glueball._statistics.samples import ENOUGH_SAMPLES
from glueball._statistics.tails import HEAVY_PARETO_INDEX, lone_share, pareto_index
from glueball._symmetry.channel import Channel

_SIGMAS = 3.5
# A vacuum ratio is so precise that skewness alone can fail the test by a gap that harms nothing.
_HARMLESS_VACUUM_GAP = 0.15
_SMALLEST_VACUUM_SHARE = 0.3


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
            if symptom := _disagreement(replicas, channel, 0) or _lone_carrier(replicas, channel):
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
    if once.value + 2 * once.dvalue < _SMALLEST_VACUUM_SHARE:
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
    share = lone_share(replicas.evened(replicas.best if lone else lambda s: s.projected_everywhere(channel)))
    return share and f"one configuration carries {share} of the product for {channel}"


def _disagreement(replicas: Replicas, channel: Channel, harmless: float) -> str | None:
    """A projector squares to itself, so one projected slab and all of them estimate the same number."""
    gap = replicas.observable(
        lambda samples: samples.projected_once(channel) - samples.projected_everywhere(channel)
    )
    if abs(gap.value) <= max(_SIGMAS * gap.dvalue, harmless, 1e-6):
        return None
    once = replicas.observable(lambda samples: samples.projected_once(channel))
    everywhere = replicas.observable(lambda samples: samples.projected_everywhere(channel))
    return f"Z({channel})/Z is {show(once)} with one slab projected, but {show(everywhere)} with all of them"
