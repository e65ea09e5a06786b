"""The mean force on both boundaries of a slab, for many images of the other boundary."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from glueball._device import device
from glueball._sampling.thermalise import advance, stretches
from glueball._store.rounds import rounds
from glueball._symmetry.group import ROTATION, SHIFT, TWIST, Elements
from glueball._theories.protocol import Differentiable, Fields

_BATCH_BYTES = 2**22
_SWEEPS_PER_PERIOD = 32  # from one heat bath of `mean_pulls` to the next


@dataclass(frozen=True)
class Slab:
    """Each image gets `settling` sweeps, and then `sweeps` that measure."""

    theory: Differentiable
    thickness: int
    settling: int
    sweeps: int

    @property
    def batch(self) -> int:
        """How many images to hold at a time."""
        batch = device().batch(self.theory.group.L)
        return batch * max(1, _BATCH_BYTES // (batch * self.theory.field_bytes(self.thickness + 1)))

    def forces(self, ends: Fields, g: Elements, rng: np.random.Generator) -> NDArray[np.float32]:
        """For the boundaries `ends` = U, V: F(V^(g⁻¹), U) and F(U^g, V), as [image, end, degree].

        One slab between U^g and V gives both, because g⁻¹ turns it into the slab between U and V^(g⁻¹).
        """
        theory = self.theory
        # A disordered interior favours no gauge, and shares nothing with that of another image.
        slabs = theory.start(np.ones(len(g), dtype=bool), self.thickness + 1, rng)
        slabs[:, :1] = theory.act(g, np.broadcast_to(ends[0], slabs[:, :1].shape))
        slabs[:, -1:] = ends[1]
        advance(theory, slabs, self.settling, rng, slab=True)
        pulls = np.zeros_like(slabs[:, :2], order="C")
        lengths = stretches(theory, slabs, self.sweeps, _SWEEPS_PER_PERIOD)
        for n in rounds(len(lengths), slabs, pulls, rng, innermost=True):
            pulls += theory.mean_pulls(slabs, lengths[n], rng) * (lengths[n] / self.sweeps)
        pulls[:, :1] = undo(theory, g, pulls[:, :1])
        both = ends.swapaxes(0, 1)
        return device().to_host(theory.quietened(both, theory.force(both, pulls)).astype(np.float32))


def undo(theory: Differentiable, g: Elements, fields: Fields) -> Fields:
    """Step by step: the group's own inverse would leave a gauge transformation, and so turn the force."""
    shift, twist, point = np.zeros((3, *g.shape), dtype=g.dtype)
    shift[:, SHIFT], twist[:, TWIST], point[:, ROTATION:] = g[:, SHIFT], g[:, TWIST], g[:, ROTATION:]
    for step in (-shift, -twist, theory.group.inverse(point)):
        if step.any():
            fields = theory.act(step, fields)
    return fields
