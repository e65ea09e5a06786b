"""Everything that a set of run folders says."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from glueball._arguments import plain
from glueball._continuum.analysis import Continuum
from glueball._continuum.limits import Limit
from glueball._continuum.spacing import ScaledMass
from glueball._continuum.spins import Glueball
from glueball._continuum.tension import StringTension
from glueball._display.html import folded, tables_html
from glueball._display.table import warning_tables
from glueball._display.terminal import plain_text
from glueball._errors import GlueballError
from glueball._fits.box import holds_glueball
from glueball._fits.scale import Scale
from glueball._interface.stored import Study
from glueball._methods.correlators.analysis import Correlator
from glueball._methods.ratios.analysis.comparison import Comparison
from glueball._methods.ratios.analysis.mass_gap import MassGap
from glueball._methods.ratios.analysis.ratios import Ratio
from glueball._methods.ratios.analysis.spectrum import Dispersion, SectorFit
from glueball._methods.variational.levels import Level
from glueball._methods.variational.matrix import Gevp, correlation_matrix, solved_gevp
from glueball._methods.variational.series.stored import TimeSeries, time_series
from glueball._report.answer.cautions import abridged
from glueball._report.answer.tables import answer_tables
from glueball._report.outline import Details, all_tables, outline
from glueball._report.summary import Energies, summarise
from glueball._report.volume.boxes import BoxMass, box_masses

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pyerrors import Corr


@dataclass(frozen=True)
class Report:
    """Numbers are pyerrors `Obs` in lattice units, with their errors computed.

    `scale` converts them to GeV. `notes` inform; `warnings` are reasons to distrust a number, and each
    result has those that touch it as its `doubts`. Printed, or as the value of a notebook's cell,
    a report leads with the spectrum, and `details` has all its tables.

    Over several beta, `parts` has a report for each. The whole then holds their results one after another,
    and has no `beta` or `scale` of its own.
    """

    ratios: tuple[Ratio, ...]
    levels: tuple[Level, ...]
    fits: tuple[SectorFit, ...]
    dispersions: tuple[Dispersion, ...]
    comparisons: tuple[Comparison, ...]
    mass_gaps: tuple[MassGap, ...]
    correlators: tuple[Correlator, ...]
    tmin: int | None
    theory: str
    scale: Scale | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    core_seconds: float
    beta: float | None = None  # None for the scalar field, and over several beta
    # The results of any method that has no field above, which read as attributes too.
    _further: dict[str, Any] = field(default_factory=dict, repr=False)
    _study: Study = field(default_factory=Study, repr=False, compare=False)
    _continuum: Continuum = field(default_factory=Continuum, repr=False, compare=False)
    _parts: tuple[Report, ...] = field(default=(), repr=False, compare=False)

    @property
    def parts(self) -> tuple[Report, ...]:
        """A report for each beta, in rising order. At one beta, that is the report itself."""
        return self._parts or (self,)

    @property
    def energies(self) -> Energies:
        """The summary: the lowest energy of each sector, by each method."""
        return summarise(self)

    @property
    def details(self) -> Details:
        """Printed, or as the value of a notebook's cell, it shows every table and warning."""
        return Details([*all_tables(self), *warning_tables(self.warnings)])

    @property
    def volumes(self) -> tuple[BoxMass, ...]:
        """The mass in each box, of every state that has one at several L of one beta."""
        return tuple(one for part in self.parts for one in box_masses(part))

    @property
    def string_tensions(self) -> tuple[StringTension, ...]:
        """a√σ for each beta and L with an energy of the flux loop."""
        return self._continuum.tensions

    @property
    def scaled_masses(self) -> tuple[ScaledMass, ...]:
        """M/√σ on each lattice, or the masses in the chosen scale."""
        return self._continuum.masses

    @property
    def continuum(self) -> tuple[Limit, ...]:
        """The same at zero lattice spacing, for each state of each irrep. `notes` say why one is missing."""
        return self._continuum.limits

    @property
    def spins(self) -> tuple[Glueball, ...]:
        """The same states, joined into glueballs of one J^PC."""
        return self._continuum.glueballs

    @property
    def scaled_masses_t0(self) -> tuple[ScaledMass, ...]:
        """M√t0 on each lattice whose beta has the flow, whatever the chosen scale."""
        return self._continuum.of_t0.masses

    @property
    def continuum_t0(self) -> tuple[Limit, ...]:
        """M√t0 at zero lattice spacing."""
        return self._continuum.of_t0.limits

    def table(self, name: str = "summary", format: str = "csv") -> str:
        """As "csv" or "latex": the summary, string_tension, scaled_masses, continuum or spins."""
        from glueball._report.export.tables import table_text

        return table_text(self, name, format)

    def correlation_matrix(
        self, sector: str, *, L: int | None = None, T: int | None = None, beta: float | None = None
    ) -> Corr:
        """C_ab(t) of the standard method, with the vacuum subtracted. Its `labels` name the operators.

        Separations that were not measured are None. `L`, `T` and `beta` choose among several lattices.
        """
        matrix = correlation_matrix((part := self._part(beta))._study, sector, L, T)
        if part is not self:
            matrix.tag = f"{matrix.tag}, beta = {part.beta:g}"
        return matrix

    def gevp(
        self, sector: str, *, L: int | None = None, T: int | None = None, beta: float | None = None
    ) -> Gevp:
        """The pruned basis, the vectors and the projected correlators behind the sector's levels."""
        part = self._part(beta)
        return solved_gevp(part._study, (*part.levels, *part.flux_pairs), sector, L, T)

    def time_series(self, sector: str) -> tuple[TimeSeries, ...]:
        """The sector's operators and Q on every configuration, for each folder that has kept them."""
        return time_series(self._study.runs, sector)

    @property
    def plot_names(self) -> tuple[str, ...]:
        """What `plot` can draw from these folders."""
        from glueball._report.pictures import plot_names

        return plot_names(self)

    def plot(self, name: str = "spectrum", *, sector: str | None = None, beta: float | None = None) -> Figure:
        """A figure with one panel for each sector and lattice, or for those of `sector` or `beta` alone."""
        from glueball._report.pictures import named_figure

        return named_figure(self if beta is None else self._part(beta), name, sector)

    def scale_for(self, result: Any) -> Scale | None:
        """None where the result's mass has no value in GeV: it has flux, or its box holds no glueball."""
        if not self.scale or result.flux:
            return None
        return self.scale if holds_glueball(self.scale.beta, result.L, getattr(result, "T", None)) else None

    def _part(self, beta: float | None) -> Report:
        beta = plain(beta)
        found = [part for part in self.parts if beta in (None, part.beta)]
        if len(found) == 1:
            return found[0]
        if found:
            raise GlueballError(f"give beta, to choose among {self.theory}")
        raise GlueballError(f"no folder has beta = {beta!r}; they hold {self.theory}")

    def __getattr__(self, name: str) -> Any:
        try:
            return vars(self)["_further"][name]
        except KeyError:
            raise AttributeError(f"a report has no attribute {name!r}") from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._further]

    def __str__(self) -> str:
        tables = [*answer_tables(self), *warning_tables(abridged(self.warnings))]
        return f"{plain_text(tables)}\n\nprint(report.details) shows all tables and warnings."

    def _repr_html_(self) -> str:
        answer, sections = outline(self)
        folds = [folded(title, tables_html(tables)) for title, tables in sections.items()]
        return "\n".join([tables_html([*answer, *warning_tables(self.warnings)]), *folds])
