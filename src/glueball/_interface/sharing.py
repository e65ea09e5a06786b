"""How a method divides the time of a scan among its lattices (docs/theory/continuum.md)."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from glueball._display.as_json import Json
from glueball._interface.stored import StoredRun


class Sharing(ABC):
    @abstractmethod
    def noise(self, run: StoredRun) -> Json | None:
        """What precision costs on this lattice, or None if it is too early to tell. A worker calls this."""

    @abstractmethod
    def shares(self, noises: Sequence[Json]) -> list[float] | None:
        """Each lattice's part of the time, or None if these cannot tell. Workers wait for it: be quick."""
