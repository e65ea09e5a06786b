"""All that runs and plans know of a method. Every worker imports this, so it loads no analysis."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, ClassVar

from glueball._interface.forecast import Forecast
from glueball._interface.job import Job
from glueball._interface.parameters import Parameters
from glueball._interface.sections import Section
from glueball._interface.sharing import Sharing
from glueball._interface.stored import StoredRun
from glueball._store.records import Record
from glueball._symmetry.sector import Sector

if TYPE_CHECKING:
    from glueball._interface.reporter import Reporter

SAME_CONFIGURATIONS = "were measured on the same configurations, so they are no replicas"


class Method(ABC):
    """A run file asks for it by a section of its `name`, with the keys of `settings`."""

    name: ClassVar[str]
    settings: ClassVar[type[Section]]
    job: ClassVar[type[Job] | None] = None  # None for one that measures inside another method's units

    @abstractmethod
    def check(self, parameters: Parameters) -> None:
        """Raises `GlueballError` if the method's section does not go with the rest of the run file."""

    @abstractmethod
    def reporter(self) -> type[Reporter]:
        """Imports the method's analysis."""

    def times(self, parameters: Parameters) -> list[int]:
        """The time extents of its lattices, each of which has a job."""
        return parameters.lattice.T

    def fitted_sectors(self, parameters: Parameters) -> list[Sector]:
        """Those whose energies follow the user's choices in [fits]."""
        return []

    def hopeless(self, parameters: Parameters) -> Iterable[str]:
        """Sentences that name each sector which can give no result, and the lines to write instead."""
        return ()

    def replica_conflict(self, first: StoredRun, second: StoredRun, overlapping: bool) -> str | None:
        """Why two folders cannot be combined. `overlapping` ones share a lattice and a sector."""
        return None

    def opening_records(self, run: StoredRun, configs: int | None) -> list[Record]:
        """What the folder must note before a call that asks for this many configurations."""
        return []

    def glance(self, run: StoredRun) -> str | None:
        """A line on the samples so far, cheap enough to show while the run goes on."""
        return None

    def units_short(self, run: StoredRun) -> int:
        """How many more units an honest error needs. A scan serves such lattices first."""
        return 0

    def sharing(self, lattices: Sequence[Parameters]) -> Sharing | None:
        """How to divide the time of a scan over these, if there is a better way than equally."""
        return None

    def forecast(self, job: Job, error: float) -> list[Forecast]:
        """What each sector needs for that error, from a short trial."""
        return []

    def alternatives(self, job: Job) -> list[Job]:
        """Other ways to the same results, which `plan` tries too."""
        return []
