"""t0, ⟨Q²⟩ and the true anisotropy of each lattice, with the errors of the samples and of the steps."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np
from pyerrors import Obs
from scipy.optimize import brentq

from glueball._action import Action, OfAction
from glueball._interface.stored import Study, remembered
from glueball._methods.flow.curves import Real
from glueball._methods.flow.samples import Histories, by_lattice, pooled
from glueball._methods.flow.topology import Mobility, mobility
from glueball._sampling.t0 import reference_energy
from glueball._statistics.doubts import Doubtful
from glueball._statistics.linear import Quality, analysed
from glueball._statistics.pooling import worst_agreement
from glueball._statistics.samples import FEWEST_SAMPLES

# Halving the step of a third-order rule takes away 7/8 of its error.
_ERROR_OVER_CHANGE = 8 / 7
_REACH, _NUDGE = 1.5, 1.001  # factors on the weight: how far the true one is sought, and for a derivative


@dataclass(frozen=True)
class FlowResult(Doubtful, OfAction):
    """One lattice. The numbers are None if t0 was not `reached`, or with too few samples for an error.

    Times are in spatial spacings squared. `anisotropy` is the true one, unless the action is isotropic.
    """

    method: ClassVar[str] = "flow"
    _spectral: ClassVar[bool] = False  # it has its own, stricter test of the box
    action: Action
    L: int
    T: int
    reference: float  # t²⟨E⟩ at t0
    time: float  # how far every configuration was flowed
    reached: bool
    configurations: int
    folders: Sequence[Histories] = field(repr=False, compare=False)
    t0: Obs | None = None
    q_squared: Obs | None = None
    susceptibility: Obs | None = None  # t0² ⟨Q²⟩ / V
    anisotropy: Obs | None = None
    t0_step_error: float | None = None
    q_squared_step_error: float | None = None
    mobility: Mobility = field(default_factory=Mobility)
    agreement: Quality | None = None
    _json = (
        "L T reference time reached configurations samples t0_step_error q_squared_step_error t0 q_squared "
        "susceptibility tau_q=mobility.tau tau_q_is_lower_bound=mobility.is_lower_bound "
        "frozen=mobility.frozen anisotropy doubts"
    )

    @property
    def samples(self) -> int:
        return sum(own.samples for own in self.folders)

    @property
    def weight(self) -> float:
        """The anisotropy of the flow itself, to which all numbers refer."""
        return self.folders[0].xi

    @property
    def of_files(self) -> bool:
        return self.folders[0].of_files

    @property
    def place(self) -> str:
        return f"L = {self.L}, T = {self.T}"

    @property
    def quoted_time(self) -> float:
        """t0, or else where the flow ends."""
        return self.time if self.t0 is None else float(self.t0.value)

    def energies(self) -> dict[float, Obs]:
        """t²⟨E⟩ at each measured time. Empty with too few samples for an error."""
        times = _common_times(self.folders).tolist() if self.samples >= FEWEST_SAMPLES else []
        return {t: pooled(self.folders, (own.curves.energy(t) for own in self.folders))[0] for t in times}

    def mean_energy(self, time: float, derivative: int = 0) -> float:
        """t²⟨E⟩."""
        return _mean([own.curves.energy(time, derivative) for own in self.folders])

    def crossing(self) -> float | None:
        """The mean t0."""
        times = _common_times(self.folders)
        above = next((n for n, time in enumerate(times) if self.mean_energy(time) >= self.reference), None)
        if above is None:
            return None
        return float(brentq(lambda t: self.mean_energy(t) - self.reference, times[above - 1], times[above]))

    def weighted(self, xi: float) -> "FlowResult":
        return replace(self, folders=[own.weighted(xi) for own in self.folders])

    def mean_imbalance(self, time: float | None = None, derivative: int = 1) -> float:
        """By default its slope at t0, which vanishes if the weight is the true anisotropy."""
        time = time or self.crossing() or self.time
        return _mean([own.curves.imbalance(time, derivative) for own in self.folders])


@remembered
def analyse_flow(study: Study) -> tuple[FlowResult, ...]:
    return tuple(map(_analyse, by_lattice(study.runs)))


def _analyse(folders: Sequence[Histories]) -> FlowResult:
    run, times = folders[0].run, _common_times(folders)
    reference = reference_energy(run.parameters.lattice.colours)
    count = sum(own.configurations for own in folders)
    result = FlowResult(run.action, run.L, folders[0].T, reference, float(times[-1]), False, count, folders)
    balanced = None
    if not run.action.isotropic:
        result = result.weighted(result.weight)
        balanced = _balanced(result) if result.crossing() else None
    result = balanced or result
    t0 = result.crossing()
    result = replace(result, reached=t0 is not None)
    if t0 is None or result.samples < FEWEST_SAMPLES or not (balanced or run.action.isotropic):
        return result
    return _at_t0(result, t0)


def _balanced(result: FlowResult) -> FlowResult | None:
    """At the weight that equals the true anisotropy (arXiv:1205.0781), if one is near."""

    def imbalance(xi: float) -> float:
        return result.weighted(xi).mean_imbalance()

    low, high = result.weight / _REACH, result.weight * _REACH
    return result.weighted(brentq(imbalance, low, high)) if imbalance(low) > 0 > imbalance(high) else None


def _with_anisotropy(result: FlowResult, t0: float, shifts: list[Real]) -> tuple[FlowResult, list[Real]]:
    """Each configuration moves the weight that balances, and t0 moves with it beyond its own `shifts`."""
    nudged, step = result.weighted(result.weight * _NUDGE), math.log(_NUDGE)
    t0_slope = (result.reference - nudged.mean_energy(t0)) / result.mean_energy(t0, 1) / step
    bend = result.mean_imbalance(t0, 2)
    slope = nudged.mean_imbalance(t0) / step + bend * t0_slope
    logs = [
        -(own.curves.imbalance(t0, 1) + bend * shift) / slope
        for own, shift in zip(result.folders, shifts, strict=True)
    ]
    measured, _ = pooled(result.folders, (result.weight * (1 + log) for log in logs))
    return replace(result, anisotropy=measured), [
        s + t0_slope * log for s, log in zip(shifts, logs, strict=True)
    ]


def _common_times(folders: Sequence[Histories]) -> Real:
    return min((own.curves.times for own in folders), key=max)


def _at_t0(result: FlowResult, t0: float) -> FlowResult:
    folders, slope = result.folders, result.mean_energy(t0, 1)
    shifts = [(result.reference - own.curves.energy(t0)) / slope for own in folders]
    if not result.action.isotropic:
        result, shifts = _with_anisotropy(result, t0, shifts)
    xi = 1 if result.anisotropy is None else result.anisotropy
    charges = [own.curves.charge(t0) for own in folders]
    # ⟨Q²⟩ is taken at the measured t0, and so moves with it.
    drift = _mean([2 * q * own.curves.charge(t0, 1) for q, own in zip(charges, folders, strict=True)])
    scale, scale_agreement = pooled(folders, (t0 + shift for shift in shifts))
    squares = (q**2 + drift * shift for q, shift in zip(charges, shifts, strict=True))
    q_squared, charge_agreement = pooled(folders, squares)

    weights = [own.configurations for own in folders]
    changes = [
        [
            np.mean(own.checked.energy(t0) - own.halved.energy(t0)) / slope,
            np.mean(own.checked.charge(t0) ** 2 - own.halved.charge(t0) ** 2),
        ]
        for own in folders
    ]
    t0_step_error, q_step_error = _ERROR_OVER_CHANGE * np.average(np.abs(changes), axis=0, weights=weights)
    return replace(
        result,
        t0=scale,
        q_squared=q_squared,
        susceptibility=analysed(scale**2 * q_squared * xi / (result.L**3 * result.T)),
        t0_step_error=float(t0_step_error),
        q_squared_step_error=float(q_step_error),
        mobility=mobility(folders, charges),
        agreement=worst_agreement([scale_agreement, charge_agreement]),
    )


def _mean(tables: Sequence[Real]) -> float:
    return float(sum(table.sum() for table in tables) / sum(table.size for table in tables))
