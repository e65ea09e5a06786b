"""Run folders opened for analysis."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, TypeVar

from glueball._action import Action, Wilson
from glueball._fits.box import holds_glueball
from glueball._fits.scale import Scale, lattice_scale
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
    def beta(self) -> float | None:
        return self.parameters.lattice.beta

    @property
    def L(self) -> int:
        return self.parameters.lattice.L

    @property
    def seed(self) -> int:
        return self.folder.manifest["seed"]

    @property
    def theory_label(self) -> str:
        """All that sets the action. pyerrors takes equal names as correlated, even from separate reports."""
        lattice = self.parameters.lattice
        if lattice.beta is None:
            return f"scalar mass={lattice.mass} stiffness={lattice.stiffness or 1.0}"
        return f"SU({lattice.colours}) beta={lattice.beta}"

    def replica_name(self, method: str, T: int) -> str:
        """As pyerrors names them: the part before the bar is the ensemble."""
        replica = f"{self.theory_label} L={self.L} T={T}|r{self.seed}"
        # On the user's files all methods see the same configurations, so their errors are correlated.
        return f"files {replica}" if self.parameters.ensemble.files else Independent(f"{method} {replica}")


@dataclass(frozen=True)
class Study:
    """The folders of one report."""

    runs: tuple[StoredRun, ...] = ()
    tmin: int | None = None
    analysis: Analysis = field(default_factory=Analysis)
    memory: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)

    @property
    def action(self) -> Action:
        """Of a study that methods are given, whose folders all have the same."""
        return self.runs[0].parameters.action

    @property
    def scale(self) -> Scale | None:
        if not isinstance(action := self.action, Wilson):
            return None
        return lattice_scale(action.beta, action.colours, self.analysis.sommer_fm)

    def scale_for(self, result: Any) -> Scale | None:
        """None where the result's mass has no value in GeV: it has flux, or its box holds no glueball."""
        if not (scale := self.scale) or result.flux:
            return None
        return scale if holds_glueball(scale.beta, result.L, getattr(result, "T", None)) else None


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
