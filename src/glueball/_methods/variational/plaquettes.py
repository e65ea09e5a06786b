"""The mean plaquette of the standard method's lattices, by which users check a run against others."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from pyerrors import Obs

from glueball._interface.stored import Study
from glueball._methods.variational.long_chains import PLAQUETTE
from glueball._methods.variational.samples import MEASUREMENTS, lattice_replicas
from glueball._statistics.doubts import Doubtful
from glueball._statistics.pooling import Pool
from glueball._statistics.samples import FEWEST_SAMPLES

_AT_THE_START = "monitor plaquette"


@dataclass(frozen=True)
class Plaquette(Doubtful):
    """Re tr U/N. Without blocking, it is from one configuration of each chain."""

    method: ClassVar[str] = "variational"
    _spectral: ClassVar[bool] = False
    L: int
    T: int
    plaquette: Obs
    _json = "L T *plaquette doubts"


def mean_plaquettes(study: Study) -> list[Plaquette]:
    found = []
    for (L, T), replicas in sorted(lattice_replicas(study.runs).items()):
        values = {
            name: own.get(PLAQUETTE, own[_AT_THE_START])
            for name, own in replicas.items()
            if _AT_THE_START in own
        }
        if sum(map(len, values.values())) < FEWEST_SAMPLES:
            continue
        work = {
            name: float(own[MEASUREMENTS][0]) if PLAQUETTE in own else 1.0 for name, own in replicas.items()
        }
        pool = Pool.by_work(values, work)
        found.append(Plaquette(L, T, pool.observable(pool.evened(np.concatenate(list(values.values()))))))
    return found
