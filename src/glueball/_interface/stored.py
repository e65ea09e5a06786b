"""Run folders opened for analysis."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, wraps
from typing import Any, TypeVar

from glueball._action import Action
from glueball._fits.anisotropy import Anisotropy
from glueball._fits.scale import Scale
from glueball._interface.analysis import Analysis
from glueball._interface.parameters import Parameters
from glueball._statistics.samples import Independent
from glueball._store.reader import RunFolder


@dataclass(frozen=True)
class StoredRun:
    folder: RunFolder
    parameters: Parameters
    fingerprints: frozenset[int] = frozenset()  # of the user's gauge files
    memory: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)

    @property
    def action(self) -> Action:
        return self.parameters.action

    @property
    def L(self) -> int:
        return self.parameters.lattice.L

    @property
    def seed(self) -> int:
        return self.folder.manifest["seed"]

    def replica_name(self, method: str, T: int) -> str:
        """As pyerrors names them: the part before the bar is the ensemble."""
        replica = f"{self.action.name} L={self.L} T={T}|r{self.seed}"
        # On the user's files all methods see the same configurations, so their errors are correlated.
        return f"files {replica}" if self.parameters.ensemble.files else Independent(f"{method} {replica}")


@dataclass(frozen=True)
class Study:
    """The folders of one report."""

    runs: tuple[StoredRun, ...] = ()
    tmin: int | None = None
    analysis: Analysis = field(default_factory=Analysis)
    memory: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)
    # The true anisotropy, and the study without it whose energies measured it.
    anisotropy: Anisotropy | None = None
    earlier: "Study | None" = None

    @property
    def action(self) -> Action:
        """Of a study that methods are given, whose folders all have the same."""
        return self.runs[0].action

    @cached_property
    def scale(self) -> Scale:
        return Scale(self.action, self.analysis.sommer_fm, self.anisotropy)

    def scale_for(self, result: Any) -> Scale | None:
        """None where the result's mass has no value in GeV, as with flux or in a box that is too small."""
        return None if result.flux else self.scale.for_gev(result.L, getattr(result, "T", None))


Owner = TypeVar("Owner", StoredRun, Study)
Value = TypeVar("Value")


def remembered(function: Callable[[Owner], Value]) -> Callable[[Owner], Value]:
    """Computes the function once for each run or study, whichever method asks."""
    key = f"{function.__module__}.{function.__qualname__}"

    @wraps(function)
    def recall(owner: Owner) -> Value:
        if key not in owner.memory:
            owner.memory[key] = function(owner)
        return owner.memory[key]

    return recall
