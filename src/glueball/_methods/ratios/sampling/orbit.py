"""Weights over the orbit: they even out a product of slabs between a configuration and its images.

Shifting or twisting one boundary changes the probability of a configuration, but not the product of the
slabs' M times that probability. So the product may be multiplied by any function of the boundaries whose
mean over such images is 1. The model's probability over its own mean takes out most of the variation.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from glueball._methods.ratios.sampling.model import TRUSTED_EXPONENTS, SlabModel, measure_amplitudes
from glueball._operators.projections import component_waves
from glueball._sampling.light_states import LightState
from glueball._sampling.slabs import boundary_times
from glueball._symmetry.group import TWIST
from glueball._theories.protocol import Fields, Measurable


def orbit_weights(
    theory: Measurable,
    states: Sequence[LightState],
    indices: Sequence[int],
    fields: Fields,
    tiling: Sequence[int],
) -> NDArray[np.float64]:
    """One for each configuration. The orbit is that of the shifts and twists among the group's `indices`."""
    group = theory.group
    bottom = measure_amplitudes(theory, states, fields[:, boundary_times(tiling)])
    top = {channel: np.roll(phi, -1, axis=1) for channel, phi in bottom.items()}
    shape = tuple(
        int(order) if axis in indices else 1 for axis, order in enumerate(group.orders[: TWIST.stop])
    )
    waves = np.concatenate([component_waves(state.channel, group) for state in states]) % shape
    axes = tuple(range(1, 1 + len(shape)))

    own, spectra = np.ones(len(fields)), np.ones((len(fields), *shape), complex)
    for slab, thickness in enumerate(tiling):
        coefficients = np.zeros_like(spectra)
        terms = SlabModel(tuple(states), thickness).terms(group, bottom, top)[:, slab]
        np.add.at(np.moveaxis(coefficients, 0, -1), tuple(waves.T), terms.T)
        modelled = np.exp(np.fft.fftn(coefficients, axes=axes).real.clip(*TRUSTED_EXPONENTS))
        own *= modelled.reshape(len(fields), -1)[:, 0]
        spectra *= np.fft.ifftn(modelled, axes=axes)
    # The slabs' relative shifts add up to none round the lattice, which makes the mean a convolution.
    return own / spectra.real.sum(axis=axes)
