"""The mean plaquette of the standard method's lattices, by which users check a run against others."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from pyerrors import Obs

from glueball._interface.stored import Study
from glueball._methods.variational.recording import PLAQUETTE
from glueball._methods.variational.samples import lattice_replicas
from glueball._states.projection import MEASUREMENTS
from glueball._statistics.doubts import Doubtful
from glueball._statistics.pooling import Pool
from glueball._statistics.samples import FEWEST_SAMPLES


@dataclass(frozen=True)
class Plaquette(Doubtful):
    """Re tr U/N."""

    method: ClassVar[str] = "variational"
    _spectral: ClassVar[bool] = False
    L: int
    T: int
    plaquette: Obs
    _json = "L T *plaquette doubts"


def mean_plaquettes(study: Study) -> list[Plaquette]:
    found = []
    for (L, T), replicas in sorted(lattice_replicas(study.runs).items()):
        values = {name: own[PLAQUETTE] for name, own in replicas.items() if PLAQUETTE in own}
        if sum(map(len, values.values())) < FEWEST_SAMPLES:
            continue
        work = {name: float(own[MEASUREMENTS][0]) for name, own in replicas.items()}
        pool = Pool.by_work(values, work)
        found.append(Plaquette(L, T, pool.observable(pool.evened(np.concatenate(list(values.values()))))))
    return found
