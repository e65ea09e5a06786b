"""How the standard method divides its work. Fine lattices are large, so a unit may hold few Markov chains."""

import math
from dataclasses import dataclass, field, replace

from glueball._action import Wilson
from glueball._device import device
from glueball._interface.parameters import Parameters
from glueball._methods.variational.settings import Variational
from glueball._sampling.correlators import USUAL_SEPARATION, slices_per_step
from glueball._sampling.thermalise import Thermalisation
from glueball._symmetry.channel import Channel
from glueball._theories.gauge.grades import FIRST_LONG_GRADE
from glueball._theories.gauge.theory import YangMills

PILOT_CHAINS = 8

_PLAIN_SWEEPS = 10  # without blocking the lattice is coarse, and so many decorrelate it
_NOMINAL_UNIT_SECONDS = 20
_FEWEST_MEASUREMENTS, _USUAL_MEASUREMENTS = 12, 64
_SITES_AT_ONCE = 2**17  # so many that Python's part of a measurement is small
_LARGE_FIELD_BYTES = 2**25
_TABLES_BYTES = 128 * 2**20  # the operators' coefficients, and the kernel's vectors of slices


@dataclass(frozen=True)
class VariationalTuning:
    """`errors` are those of the effective energy over the second step, for one configuration."""

    blocking: int  # the grade of the operators
    sweeps: int  # between two measurements
    measurements: int  # of a chain
    chains: int  # of a unit
    thermalisation: Thermalisation | None = None  # None for the files of another action
    flow_time: float | None = None  # of the charge in the series
    errors: dict[str, float | None] = field(default_factory=dict)
    step: float = 1  # in slices, as `slices_per_step` forecast it

    def separation(self, L: int, channel: Channel | None = None) -> int:
        """The largest that is measured, or that this channel keeps."""
        if self.blocking < FIRST_LONG_GRADE:
            return round(self.step * (max(4, L // 3) if self.blocking else USUAL_SEPARATION))
        # These matrices are large, and all but the scalar and tensor glueballs are soon lost in the noise.
        heavy = channel and channel.irrep and (-1 in (channel.P, channel.C) or channel.irrep in ("A2", "T1"))
        return round(self.step * (max(3.7, L // 5) if heavy else max(5.5, L // 3)))


@dataclass(frozen=True)
class Workload:
    """The nominal costs of the operators of one grade on one lattice."""

    parameters: Parameters
    T: int
    grade: int

    @property
    def settings(self) -> Variational:
        return self.parameters.required(Variational)

    @property
    def at_once(self) -> int:
        """How many configurations are measured together."""
        return min(256, max(1, _SITES_AT_ONCE // (self.parameters.lattice.L**3 * self.T)))

    def cost(self, sweeps: int) -> int:
        """Of one measurement and the way to it, in sweeps."""
        return (sweeps + self._measuring_sweeps) * (self.settings.sub_averages or 1)

    def tuning(self, thermalisation: Thermalisation | None, *, of_files: bool) -> VariationalTuning:
        """A chain is long against its thermalisation, and longer still if a unit stays short that way."""
        sweeps = self.settings.sweeps or (self._measuring_sweeps if self.grade else _PLAIN_SWEEPS)
        cost, chains = self.cost(sweeps), self._fewest_chains
        settling = thermalisation.sweeps / cost if thermalisation else 0
        affordable = _NOMINAL_UNIT_SECONDS / (self.parameters.theory.sweep_seconds(self.T) * cost)
        wanted = max(_USUAL_MEASUREMENTS, 10 * settling)
        tuned = max(_FEWEST_MEASUREMENTS, 3 * settling, min(wanted, affordable / chains))
        measurements = 1 if of_files else self.settings.measurements or int(tuned)
        while 2 * chains <= min(self._batch, self.at_once, affordable / (measurements + settling)):
            chains *= 2
        step = slices_per_step(self.parameters.action)
        return VariationalTuning(self.grade, sweeps, measurements, chains, thermalisation, step=step)

    @property
    def pilot_turn(self) -> int | None:
        """How many chains the pilot holds at a time, if the lattice is too large to hold them all."""
        is_large = self.parameters.theory.field_bytes(self.T) > _LARGE_FIELD_BYTES
        return self._fewest_chains if is_large and self._fewest_chains < PILOT_CHAINS else None

    def memory(self) -> int:
        large = self.pilot_turn
        copies = (4 if large else 6) + 3 * bool(self.settings.sub_averages)
        pilot = 0 if large else 3 * PILOT_CHAINS // 2 + 3 * self._fewest_chains
        lattices = max(pilot, copies * max(self._fewest_chains, self.at_once))
        return lattices * self.parameters.theory.field_bytes(self.T) + _TABLES_BYTES

    @property
    def _fewest_chains(self) -> int:
        return device().fewest_chains(self.parameters.action, self.parameters.lattice.L)

    @property
    def _batch(self) -> int:
        return device().batch(self.parameters.lattice.L)

    @property
    def _measuring_sweeps(self) -> int:
        """Time slices are measured in batches, and the last costs as much as a full one."""
        slices, batch = self.T * self.at_once, self._batch
        nominal = self.settings.operators(self.parameters, self.grade).nominal_sweeps
        theory, dearer = self.parameters.theory, 1.0
        if isinstance(theory, YangMills) and theory.action.has_rectangles:
            plain = replace(theory, action=Wilson(theory.action.beta, theory.colours))
            dearer = theory.sweep_seconds(1) / plain.sweep_seconds(1)
        return round(nominal / dearer * math.ceil(slices / batch) * batch / slices)
