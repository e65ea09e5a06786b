"""All that reports and exports know of a method."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from glueball._action import Action, OfAction
from glueball._display.as_json import Json, Tagged, as_json, entry, tagged
from glueball._display.table import Table
from glueball._fits.scale import in_gev
from glueball._fits.window import mass_systematic
from glueball._interface.analysis import Analysis
from glueball._interface.stored import StoredRun, Study
from glueball._statistics.doubts import Doubt, Doubtful, with_doubts

if TYPE_CHECKING:  # workers import this module
    from pyerrors import Obs

    from glueball._display.canvas import Plot


@dataclass(frozen=True)
class Energy(Doubtful, OfAction):
    """The lowest energy of a `sector` by one `method`, at `beta` on an L³×T lattice, in lattice units.

    `mass` is the energy at rest, and `mass_gev` the same in GeV. Where the data give only a bound, `energy`
    is None, and the true one is above `lower_bound` or below `upper_bound`. With no signal at all, the three
    are None. The errors of the `Obs` leave out `systematic`, `mass_systematic` and `mass_gev_systematic`,
    which are from the fit window and from any approximation, and None where the data cannot tell.
    """

    sector: str
    method: str
    L: int
    T: int
    energy: Obs | None
    mass: Obs | None = None
    mass_gev: Obs | None = None
    lower_bound: float | None = None
    upper_bound: Obs | None = None
    systematic: float | None = None
    action: Action = field(kw_only=True)
    _json = (
        "L T sector method lower_bound systematic mass_systematic mass_gev_systematic energy mass mass_gev "
        "upper_bound"
    )

    @property
    def mass_systematic(self) -> float | None:
        """The systematic error of the mass, from that of the energy."""
        return mass_systematic(self.energy, self.mass, self.systematic)

    @property
    def mass_gev_systematic(self) -> float | None:
        """The same in GeV."""
        if self.mass is None or self.mass_gev is None or self.mass_systematic is None:
            return None
        return float(self.mass_systematic * self.mass_gev.value / self.mass.value)


class Sample(NamedTuple):
    """A row of the CSV export."""

    method: str
    T: int
    config: int
    sector: str
    t: float | None
    value: float
    quantity: str = ""
    operator: str = ""


@dataclass(frozen=True)
class Reporter(ABC):
    """What a method finds in the folders of one action. A subclass has a field for each tuple of results.

    Every report asks every method, so each answer must be empty where no folder holds the method.
    """

    study: Study

    @classmethod
    @abstractmethod
    def analyse(cls, study: Study) -> Self: ...

    @abstractmethod
    def tables(self) -> Iterable[Table]: ...

    def json(self) -> dict[str, list[Json]]:
        """Where methods share a key, their lists are joined. The report adds the action to each entry."""
        return as_json(self.results)

    def warnings(self) -> Iterable[str | Doubt]:
        """A `Doubt` joins the `doubts` of each `Doubtful` result that it touches. Text touches none."""
        return ()

    def energies(self) -> Iterable[Energy]:
        """The method's rows of the summary."""
        return ()

    def remarks(self) -> Iterable[str]:
        """What a reader of the summary must know about those rows."""
        return ()

    def answer(self) -> Iterable[Table]:
        """What the first screen shows beside the summary. Tables that match at several beta are joined."""
        return () if any(self.energies()) else self.tables()

    def plots(self) -> Iterable[Plot]:
        return ()

    def observables(self) -> Iterable[Tagged]:
        """For the export to pyerrors, each with the tag that says what it is."""
        return ()

    @staticmethod
    def fitted_times(study: Study) -> Iterable[int]:
        """The time extents among which `tmin` chooses."""
        return ()

    @staticmethod
    def samples(run: StoredRun) -> Iterable[Sample]:
        return ()

    @staticmethod
    def projected_samples(run: StoredRun, analysis: Analysis) -> Iterable[Sample]:
        """The samples that depend on the user's choice of the GEVP's times and of the operators."""
        return ()

    @staticmethod
    def arrays(run: StoredRun) -> Iterable[tuple[str, np.ndarray]]:
        """For the export to HDF5, each with its path in the file."""
        return ()

    @property
    def results(self) -> dict[str, tuple[Any, ...]]:
        return {name: value for name, value in vars(self).items() if type(value) is tuple}

    def doubted(self, doubts: Sequence[Doubt]) -> Self:
        results: dict[str, Any] = {name: with_doubts(own, doubts) for name, own in self.results.items()}
        return replace(self, **results)

    def energy_of(self, result: Any, method: str, systematic: float | None, **bounds: Any) -> Energy:
        """The row of the summary for a result with a sector, a lattice, an energy and a mass."""
        place = result.sector, method, result.L, result.T
        values = result.energy, result.mass, in_gev(result.mass, self.study.scale_for(result))
        action = self.study.action
        return Energy(*place, *values, systematic=systematic, action=action, doubts=result.doubts, **bounds)


def energy_entry(row: Energy, **others: Any) -> Json:
    """For the list of energies in the JSON, which the methods share."""
    keys = "L T sector method *energy systematic mass mass_gev mass_systematic mass_gev_systematic doubts"
    return entry(row, keys, **others)


def tagged_energy(result: Any, quantities: str, place: str, **others: Any) -> Iterator[Tagged]:
    """As `tagged`, and then each systematic error as a zero with that error, to add to the energy or mass."""
    from pyerrors import cov_Obs

    yield from tagged(result, quantities, place, **others)
    # pyerrors correlates by name, and keeps the bar for replicas.
    name = " ".join(f"{key}={value}" for key, value in entry(result, place, **others).items())
    source = cov_Obs(0.0, 1.0, f"window {name}".replace("|", "or"))
    for size, tag in tagged(result, "energy_systematic=systematic mass_systematic", place, **others):
        if size:
            yield size * source, tag
