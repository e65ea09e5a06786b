"""All that reports and exports know of a method."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from glueball._display.as_json import Json
from glueball._display.table import Table
from glueball._fits.scale import Scale
from glueball._fits.window import mass_systematic
from glueball._interface.analysis import Analysis
from glueball._interface.stored import StoredRun, Study
from glueball._statistics.doubts import Doubt, Doubtful

if TYPE_CHECKING:
    from pyerrors import Obs

    from glueball._display.canvas import Plot


class Results(Protocol):
    """The report: besides these, it has every attribute that a `Reporter.analyse` gave it."""

    @property
    def tmin(self) -> int | None: ...

    @property
    def scale(self) -> Scale | None: ...

    def scale_for(self, result: Any) -> Scale | None: ...

    def __getattr__(self, name: str) -> Any: ...


@dataclass(frozen=True)
class Energy(Doubtful):
    """The lowest energy of a sector by one method, in lattice units.

    Where the data give only a bound, `energy` is None, and the true one is above `lower_bound` or below
    `upper_bound`. With no signal at all, the three are None. The errors of the `Obs` leave out the
    `systematic` error, from the fit window and from any approximation. It is None where the data cannot tell.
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
    beta: float | None = None  # the report fills it in; None for the scalar field

    @property
    def mass_systematic(self) -> float | None:
        return mass_systematic(self.energy, self.mass, self.systematic)

    @property
    def mass_gev_systematic(self) -> float | None:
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


class Reporter(ABC):
    """It is asked about every report, so each answer must be empty where no folder holds the method."""

    @abstractmethod
    def analyse(self, study: Study) -> dict[str, tuple[Any, ...]]:
        """The method's results, by the names of the report's attributes that will hold them."""

    @abstractmethod
    def tables(self, report: Results) -> Iterable[Table]: ...

    @abstractmethod
    def json(self, report: Results) -> dict[str, list[Json]]:
        """Where methods share a key, their lists are joined."""

    def warnings(self, study: Study) -> Iterable[str | Doubt]:
        """A `Doubt` joins the `doubts` of each `Doubtful` result that it touches. Text touches none."""
        return ()

    def fitted_times(self, study: Study) -> Iterable[int]:
        """The time extents among which `tmin` chooses."""
        return ()

    def energies(self, report: Results) -> Iterable[Energy]:
        """The method's rows of the summary."""
        return ()

    def remarks(self, report: Results) -> Iterable[str]:
        """What a reader of the summary must know about those rows."""
        return ()

    def answer(self, report: Results) -> Iterable[Table]:
        """What the first screen shows beside the summary. Tables that match at several beta are joined."""
        return () if any(self.energies(report)) else self.tables(report)

    def plots(self, report: Results, study: Study) -> Iterable[Plot]:
        return ()

    def observables(self, report: Results) -> Iterable[tuple[Obs | None, Json]]:
        """For the export to pyerrors, each with the tag that says what it is."""
        return ()

    def samples(self, run: StoredRun) -> Iterable[Sample]:
        return ()

    def projected_samples(self, run: StoredRun, analysis: Analysis) -> Iterable[Sample]:
        """The samples that depend on the user's choice of the GEVP's times and of the operators."""
        return ()

    def arrays(self, run: StoredRun) -> Iterable[tuple[str, np.ndarray]]:
        """For the export to HDF5, each with its path in the file."""
        return ()
