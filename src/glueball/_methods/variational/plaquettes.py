"""The mean plaquette of the standard method's lattices, by which users check a run against others."""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
from pyerrors import Obs

from glueball._action import Action, Improved, OfAction
from glueball._display.columns import Column
from glueball._interface.stored import Study
from glueball._methods.variational.recording import PLAQUETTE, SPATIAL
from glueball._methods.variational.samples import lattice_replicas
from glueball._states.projection import MEASUREMENTS
from glueball._statistics.doubts import Doubtful
from glueball._statistics.pooling import Pool
from glueball._statistics.samples import FEWEST_SAMPLES


@dataclass(frozen=True)
class Plaquette(Doubtful, OfAction):
    """Re tr U/N over all planes, and its `spatial` and `temporal` parts where they were kept."""

    method: ClassVar[str] = "variational"
    _spectral: ClassVar[bool] = False
    L: int
    T: int
    plaquette: Obs
    spatial: Obs | None = None
    temporal: Obs | None = None
    action: Action = field(kw_only=True)
    _json = "L T *plaquette spatial temporal u_s doubts"

    @property
    def u_s(self) -> float | None:
        return self.action.u_s if isinstance(self.action, Improved) else None

    @property
    def note(self) -> str:
        whole, spatial, temporal = (Column(key).text(self) for key in ("plaquette", "spatial", "temporal"))
        parts = f": {spatial} in space, and {temporal} in time" if self.action.family else ""
        return f"The plaquette is {whole}{parts}."


def mean_plaquettes(study: Study) -> list[Plaquette]:
    found = []
    for (L, T), replicas in sorted(lattice_replicas(study.runs).items()):
        values = {name: own[PLAQUETTE] for name, own in replicas.items() if PLAQUETTE in own}
        if sum(map(len, values.values())) < FEWEST_SAMPLES:
            continue
        work = {name: float(own[MEASUREMENTS][0]) for name, own in replicas.items()}
        pool = Pool.by_work(values, work)
        whole, spatial = (
            np.concatenate([replicas[name][key] for name in values]) for key in (PLAQUETTE, SPATIAL)
        )
        parts = [whole] if np.isnan(spatial).any() else [whole, spatial, 2 * whole - spatial]
        means = (pool.observable(pool.evened(part)) for part in parts)
        found.append(Plaquette(L, T, *means, action=study.action))
    return found
