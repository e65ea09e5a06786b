"""Operators of blocked links, which reach the size of a glueball on fine lattices (docs/variational.md)."""

import math
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from glueball._action import Action, Wilson
from glueball._device import device
from glueball._operators.basis import OperatorBasis
from glueball._operators.flux_pairs import FLUX_LOOP, FluxPairs
from glueball._operators.irreducible import Catalogue, Label, Operators
from glueball._operators.loops import parse_loop
from glueball._operators.orbit import Complex, Shape
from glueball._symmetry.channel import ZERO, Channel
from glueball._symmetry.group import SymmetryGroup
from glueball._theories.gauge.loop_program import LoopProgram
from glueball._theories.gauge.operators import SHAPES, gauge_operators, winding_loops

# Stored matrices are read with the labels that this file gives, so another choice needs another name.
_SHAPES = {name: SHAPES[name] for name in ("plaquette", "square", "chair", "hook", "rectangle", "twisted")}
_OPERATORS_PER_LEVEL = 6
# Rising weights damp all short waves, as a Chebyshev filter does. The sublattices then nearly agree.
_FIRST_WEIGHTS = (0.4, 0.55, 0.9, 1.3)
_LATER_WEIGHTS = (0.5, 0.9)
# Where the grades 2, 3 and 4 begin: at about a√σ = 0.34, 0.22 and 0.14, if the lattice is large enough.
_GRADE_BETAS = {2: (2.325, 2.455, 2.60), 3: (5.76, 5.99, 6.27), 4: (10.62, 11.0, 11.5)}
_GRADE_SIZES = (10, 16, 24)
_SMALLEST_BLOCKED_L = 6
USUAL_BLOCKING_L = 10  # from here on it is the default, outside a scan
# Nominal costs in sweeps: of the first blocking, of all loops on every site, and of a channel's products.
_BLOCKING_COST, _LOOPS_COST, _CHANNEL_COST = 5, 9, 0.3


@dataclass(frozen=True)
class Stage:
    """Links of `span` sites, measured at these `levels` of further smearing.

    They are made from the last stage's, after a step of smearing with each of the `weights`.
    """

    span: int
    weights: tuple[float, ...]
    levels: tuple[int, ...]


_STAGES = {
    1: [Stage(2, _FIRST_WEIGHTS, (0, 3))],
    2: [Stage(2, _FIRST_WEIGHTS, (0, 2, 6)), Stage(4, _LATER_WEIGHTS, (0,))],
    3: [Stage(2, _FIRST_WEIGHTS, (0, 3)), Stage(4, _LATER_WEIGHTS, (1, 4))],
    4: [Stage(2, _FIRST_WEIGHTS, (2,)), Stage(4, _LATER_WEIGHTS, (1, 4)), Stage(8, _LATER_WEIGHTS, (1,))],
}


def blocking_grade(action: Action | None, group: SymmetryGroup) -> int:
    """From 1 to 4. A glueball covers more sites on a finer lattice, and so must its operators.

    Only Wilson's coupling tells the spacing. Without it, L alone sets the grade.
    """
    beta = action.beta if isinstance(action, Wilson) else math.inf
    return 1 + min(bisect(_GRADE_BETAS[group.centre], beta), bisect(_GRADE_SIZES, group.L))


class BlockedOperators:
    def __init__(self, group: SymmetryGroup, channels: Sequence[Channel], basis: OperatorBasis) -> None:
        self._L = group.L
        measured = tuple(dict.fromkeys([*channels, FLUX_LOOP]))
        self._unblocked = _unblocked(group, measured, basis)
        stages = _STAGES[basis.blocking] if group.L >= _SMALLEST_BLOCKED_L else []
        self._stages = {stage: _blocked(group, measured, basis, stage) for stage in stages}
        parts = [part for part in (self._unblocked, *self._stages.values()) if part]
        labels = {
            channel: [label for part in parts for label in part.labels[channel]] for channel in measured
        }
        self._pairs = FluxPairs(group, channels, labels[FLUX_LOOP])
        self.labels: dict[Channel, list[Label]] = {
            channel: labels[channel] + self._pairs.labels[channel] for channel in channels
        }
        momenta = np.concatenate([part.momenta for part in parts])
        # A sublattice cannot tell p from p + π, which only adds noise, and little where that is the larger.
        self._can_thin = self._L % 2 == 0 and bool(
            np.all(np.minimum(momenta, self._L - momenta) < self._L / 4)
        )

    @property
    def nominal_sweeps(self) -> int:
        """A measurement takes at most about as long as this many sweeps."""
        levels = sum(len(stage.levels) for stage in self._stages) / (8 if self._can_thin else 1)
        levels += self._unblocked.levels if self._unblocked else 0
        return math.ceil(_BLOCKING_COST + _LOOPS_COST * levels + _CHANNEL_COST * len(self.labels))

    def measure(self, fields: NDArray[Any], rng: np.random.Generator | None = None) -> dict[Channel, Complex]:
        """Values [replica, t, operator, component].

        With `rng`, each slice keeps one of its eight sublattices of blocked links, drawn at random. The mean
        over the draw has the exact symmetries, and a product of two different slices has the product of their
        means. It is the value without `rng`, except for the pairs, which square each sublattice's lines.
        """
        slices = np.ascontiguousarray(fields).reshape(-1, 1, *fields.shape[2:])
        parts = [self._unblocked.measure(slices)] if self._unblocked else []
        origins = np.zeros((len(slices), 3), int)
        size = self._L
        if rng and self._stages and self._can_thin:
            origins, size = rng.integers(2, size=origins.shape), size // 2
            slices = _shifted(slices, origins)
        for stage, operators in self._stages.items():
            span = stage.span // 2 * slices.shape[2] // self._L
            slices = device().blocked(slices, span, stage.weights, size)
            phases = np.exp(-2j * np.pi / self._L * origins @ operators.momenta.T)
            parts.append(operators.measure(slices, phases))
        values = {channel: np.concatenate([part[channel] for part in parts], axis=2) for channel in parts[0]}
        for channel, pairs in self._pairs.measure(values[FLUX_LOOP]).items():
            values[channel] = np.concatenate([values[channel], pairs], axis=2)
        return {
            channel: values[channel].reshape(*fields.shape[:2], *values[channel].shape[2:])
            for channel in self.labels
        }


blocked_operators = lru_cache(maxsize=16)(BlockedOperators)


def standard_operators(
    group: SymmetryGroup, channels: Sequence[Channel], basis: OperatorBasis
) -> BlockedOperators | Operators:
    """Those of the standard method, with or without blocking."""
    if basis.blocking:
        return blocked_operators(group, tuple(channels), basis)
    return gauge_operators(group, tuple(channels), basis, True)


def _unblocked(group: SymmetryGroup, channels: Sequence[Channel], basis: OperatorBasis) -> Operators | None:
    """Coarse or small lattices need them, and so do odd ones, round which blocked links cannot close."""
    plain = replace(basis, blocking=0)
    if basis.levels or group.L < _SMALLEST_BLOCKED_L or group.L % 2:
        return gauge_operators(group, channels, plain, True)
    if basis.blocking == 1:
        return gauge_operators(group, channels, replace(plain, levels=(2,), built_in="light"), True)
    return gauge_operators(group, channels, replace(plain, built_in="none"), True) if basis.shapes else None


def _blocked(
    group: SymmetryGroup, channels: Sequence[Channel], basis: OperatorBasis, stage: Stage
) -> Operators:
    texts, size = dict(_SHAPES), group.L // stage.span
    for channel in channels if group.L % stage.span == 0 else ():
        texts |= winding_loops(channel.e or ZERO, size, simplest=False)
    shapes: dict[str, Shape] = {
        name: parse_loop(text, size).scaled(stage.span, group.L) for name, text in texts.items()
    }
    meter = partial(LoopProgram, levels=stage.levels, alpha=basis.alpha)
    return Operators(
        Catalogue(group, shapes, {}, _OPERATORS_PER_LEVEL, stage.levels, 1, meter, stage.span), channels, True
    )


def _shifted(slices: NDArray[Any], origins: NDArray[np.int64]) -> NDArray[Any]:
    """Each slice with that site moved to its corner."""
    shifted = np.empty_like(slices)
    for source, target, origin in zip(slices, shifted, origins, strict=True):
        sites = _sites_from(tuple(origin), source.shape[1])
        # With any other mode, NumPy copies through a buffer.
        np.take(
            source.reshape(len(sites), -1), sites, axis=0, out=target.reshape(len(sites), -1), mode="clip"
        )
    return shifted


@lru_cache(maxsize=64)
def _sites_from(origin: tuple[int, ...], L: int) -> NDArray[np.intp]:
    return np.roll(np.arange(L**3).reshape(L, L, L), np.negative(origin), axis=(0, 1, 2)).ravel()
