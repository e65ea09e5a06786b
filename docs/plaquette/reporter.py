from dataclasses import dataclass

from pyerrors import Obs

from glueball._display.columns import Column, tabulate
from glueball._interface.reporter import Reporter
from glueball._methods.plaquette.method import PlaquetteJob
from glueball._statistics.linear import analysed
from glueball._statistics.samples import observable


@dataclass(frozen=True)
class Mean:
    L: int
    T: int
    plaquette: Obs
    _json = "L T *plaquette"


@dataclass(frozen=True)
class PlaquetteReporter(Reporter):
    plaquettes: tuple[Mean, ...]  # and their key in the JSON

    @classmethod
    def analyse(cls, study):
        means = []
        for run in study.runs:
            for T in run.parameters.lattice.T:
                if (stored := PlaquetteJob.stored(run.folder, T)) and stored.units:
                    values = stored.arrays["plaquette"]
                    replica = {run.replica_name("plaquette", T): len(values)}
                    means.append(Mean(run.L, T, analysed(observable(values, replica))))
        return cls(study, tuple(means))

    def tables(self):
        if self.plaquettes:
            yield tabulate("Plaquette", self.plaquettes, ["L", "T", Column("Re tr U/N", "plaquette")])
