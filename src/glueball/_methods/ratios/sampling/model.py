"""A model of a slab's transfer matrix from the light states: ln T[V, U] ≈ Σ e^(-E d) φ(U) φ(V)*."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from glueball._sampling.light_states import LightState, LightStates, is_complex, light_operators
from glueball._symmetry.channel import Channel
from glueball._symmetry.group import SymmetryGroup
from glueball._theories.protocol import Fields, Measurable

# Each state's φ, indexed [replica, t, component].
Amplitudes = dict[Channel, NDArray[np.complex128]]

# The model is an expansion in e^(-E d). It fails where the variance of its exponent passes this.
WIDEST_EXPONENT = 0.35
TRUSTED_EXPONENTS = (-1.5, 4.0)


def measure_amplitudes(theory: Measurable, states: Sequence[LightState], fields: Fields) -> Amplitudes:
    measured = light_operators(theory, list(dict.fromkeys(state.channel for state in states))).measure(fields)
    return {s.channel: np.einsum("rtoc,o->rtc", measured[s.channel], s.vector) - s.offset for s in states}


def light_weight(theory: Measurable, states: LightStates, T: int) -> float:
    """The sum of e^(-E T) over the theory's light states and their images."""
    return sum(
        (1 + is_complex(state.channel, theory.group))
        * state.channel.dimension
        * len(state.channel.orientations(theory.group))
        * math.exp(-state.energy * T)
        for state in _light(theory, states)
    )


def exponent_variance(theory: Measurable, states: LightStates, thickness: int) -> float:
    return light_weight(theory, states, 2 * thickness)


def slab_model(theory: Measurable, states: LightStates, thickness: int) -> "SlabModel | None":
    """None where it does not hold."""
    holds = 0 < exponent_variance(theory, states, thickness) < WIDEST_EXPONENT
    return SlabModel(_light(theory, states), thickness) if holds else None


def _light(theory: Measurable, states: LightStates) -> tuple[LightState, ...]:
    return tuple(states[channel] for channel in theory.light_channels if channel in states)


@dataclass(frozen=True)
class SlabModel:
    states: tuple[LightState, ...]
    thickness: int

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
