"""A model of a slab's transfer matrix from the light states: ln T[V, U] ≈ Σ e^(-E d) φ(U) φ(V)*."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from glueball._sampling.light_states import LightState, light_operators
from glueball._symmetry.channel import ZERO, Channel
from glueball._symmetry.group import SymmetryGroup
from glueball._theories.protocol import Fields, Theory

# Each state's φ, indexed [replica, t, component].
Amplitudes = dict[Channel, NDArray[np.complex128]]

# The cost of measuring the light states on a time slice, in sweeps of it.
MEASUREMENT_IN_SWEEPS = 20
# The model is an expansion in e^(-E d). It fails where the variance of its exponent passes this.
_WIDEST_EXPONENT = 0.35
TRUSTED_EXPONENTS = (-1.5, 4.0)


def measure_amplitudes(theory: Theory, states: Sequence[LightState], fields: Fields) -> Amplitudes:
    measured = light_operators(theory, list(dict.fromkeys(state.channel for state in states))).measure(fields)
    return {s.channel: np.einsum("rtoc,o->rtc", measured[s.channel], s.vector) - s.offset for s in states}


def is_complex(channel: Channel, group: SymmetryGroup) -> bool:
    """Whether the states have conjugate partners, with -p and -e, which the orientations leave out."""
    p, e = np.array([channel.p or ZERO, channel.e or ZERO])
    return bool(np.any(2 * p % group.L) or np.any(2 * e % group.centre))


def light_weight(states: Iterable[LightState], group: SymmetryGroup, T: int) -> float:
    """The sum of e^(-E T) over the states and their images. At T = 2d it is the exponent's variance."""
    return sum(
        (1 + is_complex(state.channel, group))
        * state.channel.dimension
        * len(state.channel.orientations(group))
        * math.exp(-state.energy * T)
        for state in states
    )


@dataclass(frozen=True)
class SlabModel:
    states: tuple[LightState, ...]
    thickness: int

    def holds(self, group: SymmetryGroup) -> bool:
        return 0 < light_weight(self.states, group, 2 * self.thickness) < _WIDEST_EXPONENT

    def terms(self, group: SymmetryGroup, bottom: Amplitudes, top: Amplitudes) -> NDArray[np.complex128]:
        """Indexed [replica, t, component of a state]. The exponent is the real part of their sum."""
        terms = [
            (1 + is_complex(state.channel, group))
            * math.exp(-state.energy * self.thickness)
            * (bottom[state.channel] * top[state.channel].conj())
            for state in self.states
        ]
        return np.concatenate(terms, axis=-1)

    def exponent(self, group: SymmetryGroup, bottom: Amplitudes, top: Amplitudes) -> NDArray[np.float64]:
        """Indexed [replica, t]."""
        return np.clip(self.terms(group, bottom, top).real.sum(axis=-1), *TRUSTED_EXPONENTS)
