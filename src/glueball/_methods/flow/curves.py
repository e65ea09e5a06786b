"""What was measured along the flow, at any time in between."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

Real = NDArray[np.float64]


@dataclass(frozen=True)
class Curves:
    """`measured` is [..., quantity, time], as `measure_flow` gives it."""

    times: Real
    measured: np.ndarray

    @cached_property
    def energy(self) -> CubicSpline:
        """t²E, as a function of t."""
        return CubicSpline(self.times, self.times**2 * self.measured[..., 0, :], axis=-1)

    @cached_property
    def charge(self) -> CubicSpline:
        return CubicSpline(self.times, self.measured[..., 1, :], axis=-1)

    @cached_property
    def imbalance(self) -> CubicSpline:
        """The magnetic part of t²E less the electric one."""
        return CubicSpline(self.times, self.times**2 * np.subtract(*self.parts), axis=-1)

    @property
    def parts(self) -> Real:
        """Of E, as [magnetic or electric, ..., time]."""
        energy, _, magnetic = np.moveaxis(self.measured, -2, 0).astype(float)
        return np.array([magnetic, energy - magnetic])

    def scaled(self, factors: Real) -> "Curves":
        """With the parts of E multiplied by factors [magnetic or electric, time]."""
        magnetic, electric = (part * factor for part, factor in zip(self.parts, factors, strict=True))
        return Curves(
            self.times, np.stack([magnetic + electric, self.measured[..., 1, :], magnetic], axis=-2)
        )
