"""What every table, plot and export of a report is made from."""

from dataclasses import dataclass, field
from typing import Any, Self

from glueball._action import Action
from glueball._continuum.analysis import Continuum
from glueball._fits.scale import Scale
from glueball._interface.reporter import Energy, Reporter
from glueball._interface.stored import Study


@dataclass(frozen=True)
class Results:
    """The members of a `Report` that belong to no method."""

    theory: str
    """What was simulated, in words."""
    notes: tuple[str, ...]
    """Remarks on the scale, on the choices of the analysis, and on why a result is missing."""
    warnings: tuple[str, ...]
    """Reasons to distrust a number. Each result has those that touch it as its `doubts`."""
    _study: Study = field(repr=False)
    _reporters: tuple[Reporter, ...] = field(repr=False)  # of each method, at each beta
    _continuum: Continuum = field(default_factory=Continuum, repr=False)
    _parts: tuple[Self, ...] = field(default=(), repr=False)

    @property
    def parts(self) -> tuple[Self, ...]:
        """A report for each action, ξ and β, in rising order. With one, that is the report itself."""
        return self._parts or (self,)

    @property
    def beta(self) -> float | None:
        """The coupling. It is None for the scalar field, and over several β."""
        return None if self._parts else self._study.action.beta

    @property
    def action(self) -> Action | None:
        """It has the JSON's `action` as its `key`, and `beta`, `xi` and any `u_s`. None over several."""
        return None if self._parts else self._study.action

    @property
    def scale(self) -> Scale | None:
        """The lattice spacing, with `spacing_fm` and `to_gev(energy)`. None if unknown, or over several β."""
        return None if self._parts else self._study.scale.for_gev()

    def scale_for(self, result: Any) -> Scale | None:
        """`scale`, or None for a result with electric flux or from a box that holds no glueball."""
        return None if self._parts else self._study.scale_for(result)

    @property
    def tmin(self) -> int | None:
        """The T at which the fits to ratios start, if one was chosen."""
        return self._study.tmin

    @property
    def core_seconds(self) -> float:
        """What the samples cost."""
        return sum(run.folder.core_seconds for run in self._study.runs)

    @property
    def _coupling(self) -> str:
        """What tells one part from the others."""
        return self._study.action.label

    @property
    def _energies(self) -> list[Energy]:
        return [row for reporter in self._reporters for row in reporter.energies()]

    @property
    def _remarks(self) -> list[str]:
        return [remark for reporter in self._reporters for remark in reporter.remarks()]

    @property
    def _lattice_notes(self) -> list[str]:
        """Without those on the continuum, which at one beta say only that there is no limit."""
        return [note for note in self.notes if note not in self._continuum.notes]
