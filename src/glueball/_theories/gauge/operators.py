"""The operators of the gauge theory: Wilson loops and Polyakov lines, of plain and of blocked links."""

import math
from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from glueball._device import device
from glueball._operators.basis import OperatorBasis
from glueball._operators.flux_pairs import FLUX_LOOP, FluxPairs
from glueball._operators.irreducible import Catalogue, Label, Multiplets, Operators
from glueball._operators.loops import parse_loop
from glueball._operators.orbit import Complex, Shape, orbit_of
from glueball._symmetry.channel import ZERO, Channel, Vector
from glueball._symmetry.group import SymmetryGroup
from glueball._theories.gauge.grades import SHAPES, Stage, stages_of
from glueball._theories.gauge.loop_program import LoopProgram

# Nominal costs in sweeps, without blocking and with it: of the start, of a level's loops, and of a channel.
_COSTS = {False: (0, 3, 1), True: (5, 9, 0.3)}
_SHIFTED_BYTES = 2**23  # on a core
_CORNERS = np.indices((2, 2, 2)).reshape(3, -1).T  # the origins of the sublattices


class GaugeOperators(Operators):
    """With blocking, they end with the pairs of flux loops, which need `all_orientations`."""

    def __init__(
        self, group: SymmetryGroup, channels: Sequence[Channel], basis: OperatorBasis, all_orientations: bool
    ) -> None:
        self._L = group.L
        measured = tuple(dict.fromkeys([*channels, FLUX_LOOP] if basis.blocking else channels))
        self._stages = {
            stage: Multiplets(_catalogue(group, measured, basis, stage), measured, all_orientations)
            for stage in stages_of(basis, group.L)
        }
        parts = self._stages.values()
        labels = {one: [label for part in parts for label in part.labels[one]] for one in measured}
        self._pairs = FluxPairs(group, channels, labels[FLUX_LOOP]) if basis.blocking else None
        self.labels: dict[Channel, list[Label]] = {
            one: labels[one] + (self._pairs.labels[one] if self._pairs else []) for one in channels
        }
        momenta = np.concatenate([part.momenta for part in parts])
        # A sublattice cannot tell p from p + π, which only adds noise, and little where that is the larger.
        self._can_thin = self._L % 2 == 0 and bool(
            np.all(np.minimum(momenta, self._L - momenta) < self._L / 4)
        )
        levels = sum(len(s.levels) / (8 if s.span > 1 and self._can_thin else 1) for s in self._stages)
        start, per_level, per_channel = _COSTS[basis.blocking > 0]
        self.nominal_sweeps = math.ceil(start + per_level * levels + per_channel * len(self.labels))

    def on_device(
        self, fields: NDArray[Any], rng: np.random.Generator | None = None
    ) -> dict[Channel, Complex]:
        """With `rng`, each slice keeps one of its eight sublattices of blocked links, drawn at random.

        The mean over the draw has the exact symmetries, and a product of two different slices has the product
        of their means. It is the value without `rng`, except for the pairs, which square each sublattice's
        lines.
        """
        slices = fields.reshape(-1, 1, *fields.shape[2:])
        origins, size = np.zeros(len(slices), int), self._L
        parts, phases = [], None
        for stage, multiplets in self._stages.items():
            if stage.span == 2 and rng and self._can_thin:
                origins, size = rng.integers(2, size=(len(slices), 3)) @ (4, 2, 1), size // 2
                slices = _on_sublattices(slices, origins, stage.weights)
            elif stage.span > 1:
                span = stage.span // 2 * slices.shape[2] // self._L
                slices = device().blocked(slices, span, stage.weights, size)
            if stage.span > 1:
                phases = device().fields(np.exp(-2j * np.pi / self._L * _CORNERS @ multiplets.momenta.T))[
                    origins
                ]
            parts.append(multiplets.values(slices, phases))
        values = {channel: np.concatenate([part[channel] for part in parts], axis=2) for channel in parts[0]}
        for channel, pairs in self._pairs.measure(values[FLUX_LOOP]).items() if self._pairs else ():
            values[channel] = np.concatenate([values[channel], pairs], axis=2)
        return {
            channel: values[channel].reshape(*fields.shape[:2], *values[channel].shape[2:])
            for channel in self.labels
        }


gauge_operators = lru_cache(maxsize=32)(GaugeOperators)


def _catalogue(
    group: SymmetryGroup, channels: Sequence[Channel], basis: OperatorBasis, stage: Stage
) -> Catalogue:
    texts = {name: SHAPES[name] for name in stage.shapes}
    for channel in channels if texts and group.L % stage.span == 0 else ():
        texts |= _winding_loops(channel.e or ZERO, group.L // stage.span, stage)
    requested: dict[str, Shape] = {}
    for text in basis.shapes if stage.span == 1 else ():
        requested |= _distinct({text: text}, group.L, 1, requested)
    built_in = _distinct(texts, group.L, stage.span, requested)
    meter = partial(LoopProgram, levels=stage.levels, alpha=basis.alpha)
    return Catalogue(group, built_in, requested, stage.budget, stage.levels, 1, meter, stage.span)


def _winding_loops(e: Vector, L: int, stage: Stage) -> dict[str, str]:
    """Loops that wind as the flux does. A bent one has no period, so it can carry any momentum."""
    windings = sorted(map(abs, e), reverse=True)
    stair = "".join(f"+{axis}" * winding for axis, winding in zip("xyz", windings, strict=True))
    if not stair:
        return {}
    kind = ",".join(map(str, windings))
    lines = {f"line {kind}": stair * L}
    if stage.wide and not windings[1] and L > 2:
        lines[f"wide bent line {kind}"] = "+y+x+x-y" + stair * (L - 2)
    elif len(stage.shapes) > 1:
        # On two sites a line with a detour is a shifted mirror image of itself, so there it takes a curl.
        detour = "+y+x-y" if L > 2 else "+y+z-y-z+x"
        first, rest = stair[:2], stair[2:]
        lines[f"bent line {kind}"] = (first if windings[1] else detour) + stair * (L - 1) + rest
    return lines


def _distinct(texts: dict[str, str], L: int, span: int, taken: dict[str, Shape]) -> dict[str, Shape]:
    """The loops that are not among those taken, in any position or orientation."""
    loops = {name: parse_loop(text, L // span).scaled(span, L) for name, text in texts.items()}
    members = {member for shape in taken.values() for member in orbit_of(shape).members}
    return {name: loop for name, loop in loops.items() if members.isdisjoint(dict(loop.restarts()))}


def _on_sublattices(
    slices: NDArray[Any], origins: NDArray[np.int64], weights: Sequence[float]
) -> NDArray[Any]:
    """Blocks a few slices at a time, since they must be copied."""
    L, batch = slices.shape[2], device().batch(slices.shape[2])
    at_once = batch * max(1, int(_SHIFTED_BYTES * device().speed / (batch * slices[0].nbytes)))
    parts = (slice(first, first + at_once) for first in range(0, len(slices), at_once))
    return np.concatenate(
        [device().blocked(_shifted(slices[own], origins[own]), 1, weights, L // 2) for own in parts]
    )


def _shifted(slices: NDArray[Any], origins: NDArray[np.int64]) -> NDArray[Any]:
    """Each slice with that one of the corners moved to its origin."""
    volume, sources = slices.shape[2] ** 3, device().fields(_sites_from_corners(slices.shape[2]))
    sites = sources[origins] + device().fields(volume * np.arange(len(slices)))[:, None]
    return np.take(slices.reshape(sites.size, -1), sites, axis=0).reshape(slices.shape)


@lru_cache(maxsize=8)
def _sites_from_corners(L: int) -> NDArray[np.intp]:
    sites = np.arange(L**3).reshape(L, L, L)
    return np.array([np.roll(sites, -corner, axis=(0, 1, 2)).ravel() for corner in _CORNERS])
