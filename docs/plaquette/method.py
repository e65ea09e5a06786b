import math
from dataclasses import dataclass

from glueball._device import device
from glueball._interface.job import Job
from glueball._interface.method import Method
from glueball._interface.sections import Count, Section
from glueball._sampling.thermalise import Thermalisation


class Plaquette(Section):
    sweeps: Count = 10  # after thermalisation


@dataclass(frozen=True)
class PlaquetteTuning:
    thermalisation: Thermalisation
    chains: int  # of a unit


class PlaquetteJob(Job[PlaquetteTuning]):
    method = "plaquette"

    def pilot(self):
        return PlaquetteTuning(self.thermalise()[0], device().batch(self.theory.group.L))

    def unit(self, tuning, index):
        fields = self.configurations(tuning.thermalisation.sweeps, index * tuning.chains, tuning.chains)
        rng = (self.stream / "updates" / index).generator()
        self.theory.update(fields, self.parameters.required(Plaquette).sweeps, rng)
        return {"plaquette": self.theory.monitors(fields)["plaquette"]}

    def units_for(self, tuning, configs):
        return math.ceil(configs / tuning.chains)

    def unit_seconds(self, tuning):
        return tuning.chains * tuning.thermalisation.sweeps * self.theory.sweep_seconds(self.T)

    def memory(self):
        return 3 * device().batch(self.theory.group.L) * self.theory.field_bytes(self.T)


class PlaquetteMethod(Method):
    name, settings, job = "plaquette", Plaquette, PlaquetteJob

    def check(self, parameters):
        """Any lattice will do."""

    def reporter(self):
        from glueball._methods.plaquette.reporter import PlaquetteReporter

        return PlaquetteReporter


METHOD = PlaquetteMethod()
