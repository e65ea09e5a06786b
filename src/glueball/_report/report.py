"""Everything that a set of run folders says. Its docstrings are the manual's Python reference."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Self, TypeVar

from pyerrors import Corr

from glueball._arguments import plain
from glueball._continuum.limits import Limit
from glueball._continuum.spacing import ScaledMass
from glueball._continuum.spins import Glueball
from glueball._continuum.tension import StringTension
from glueball._display.html import folded, tables_html
from glueball._display.table import warning_tables
from glueball._display.terminal import plain_text
from glueball._errors import GlueballError
from glueball._fits.anisotropy import Anisotropy
from glueball._interface.analysis import Among
from glueball._interface.reporter import Reporter
from glueball._methods.census.analysis.counts import Count
from glueball._methods.census.output.reporter import CensusReporter
from glueball._methods.correlators.analysis import Correlator
from glueball._methods.correlators.projected.analysis import ProjectedReporter
from glueball._methods.correlators.two_level.analysis import TwoLevelReporter
from glueball._methods.flow.analysis import FlowResult
from glueball._methods.flow.reporter import FlowReporter
from glueball._methods.ratios.analysis.comparison import Comparison
from glueball._methods.ratios.analysis.mass_gap import MassGap
from glueball._methods.ratios.analysis.ratios import Ratio
from glueball._methods.ratios.analysis.spectrum import Dispersion, SectorFit
from glueball._methods.ratios.output.reporter import RatioReporter
from glueball._methods.save.reporter import Saved, SaveReporter
from glueball._methods.variational.matrix import Gevp, correlation_matrix, solved_gevp
from glueball._methods.variational.plaquettes import Plaquette
from glueball._methods.variational.reporter import VariationalReporter
from glueball._methods.variational.series.stored import TimeSeries, time_series
from glueball._report.answer.cautions import abridged
from glueball._report.answer.tables import answer_tables
from glueball._report.export.tables import table_text
from glueball._report.outline import Details, all_tables, outline
from glueball._report.pictures import named_figure, plot_names
from glueball._report.results import Results
from glueball._report.summary import Energies, summarise
from glueball._report.volume.boxes import BoxMass, box_masses
from glueball._states.level import Level

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Kind = TypeVar("Kind", bound=Reporter)
Result = TypeVar("Result")


class Report(Results):
    """What `report` finds in run folders. Printed, or in a notebook, it shows the spectrum.

    A measured number is a pyerrors `Obs` in lattice units with its error computed, or None where the data do
    not determine it. Over several β, each tuple holds the results of the `parts` one after another.
    """

    @property
    def energies(self) -> Energies:
        """The summary: an `Energy` for each sector's lowest state by each method. It prints as a table."""
        return summarise(self)

    @property
    def details(self) -> Details:
        """Printed, or in a notebook, it shows every table and warning."""
        return Details([*all_tables(self), *warning_tables(self.warnings)])

    @property
    def ratios(self) -> tuple[Ratio, ...]:
        """One for each lattice and sector of `[ratios]`."""
        return self._all(RatioReporter, lambda own: own.ratios)

    @property
    def fits(self) -> tuple[SectorFit, ...]:
        """One for each sector and L that has ratios at two or more T."""
        return self._all(RatioReporter, lambda own: own.fits)

    @property
    def dispersions(self) -> tuple[Dispersion, ...]:
        """The masses from ratios at several momenta."""
        return self._all(RatioReporter, lambda own: own.dispersions)

    @property
    def comparisons(self) -> tuple[Comparison, ...]:
        """The multiplicities from a ratio and a level of the same sector."""
        return self._all(RatioReporter, lambda own: own.comparisons)

    @property
    def mass_gaps(self) -> tuple[MassGap, ...]:
        """The tests of whether the scalar glueball is the lightest state."""
        return self._all(RatioReporter, lambda own: own.mass_gaps)

    @property
    def levels(self) -> tuple[Level, ...]:
        """The states of the standard method, but for the pairs of flux loops."""
        return self._all(VariationalReporter, lambda own: own.levels)

    @property
    def flux_pairs(self) -> tuple[Level, ...]:
        """The states of the standard method that are largely pairs of flux loops."""
        return self._all(VariationalReporter, lambda own: own.flux_pairs)

    @property
    def mean_plaquettes(self) -> tuple[Plaquette, ...]:
        """`L`, `T`, `plaquette`, `spatial`, `temporal` and `u_s` of each lattice of the standard method."""
        return self._all(VariationalReporter, lambda own: own.mean_plaquettes)

    @property
    def correlators(self) -> tuple[Correlator, ...]:
        """The two- and three-point functions of `[correlators]`, with their matrix elements."""
        return self._all(ProjectedReporter, lambda own: own.correlators)

    @property
    def matrix_elements(self) -> tuple[Correlator, ...]:
        """The amplitudes and the action's matrix elements, from `[matrix_elements]`."""
        return self._all(TwoLevelReporter, lambda own: own.correlators)

    @property
    def census(self) -> tuple[Count, ...]:
        """The approximate count of states, and the energy, of each sector of `[census]`."""
        return self._all(CensusReporter, lambda own: own.census)

    @property
    def flow(self) -> tuple[FlowResult, ...]:
        """t0 and the topological charge of each lattice."""
        return self._all(FlowReporter, lambda own: own.flow)

    @property
    def saved(self) -> tuple[Saved, ...]:
        """The `path`, `count` and mean `plaquette` of the configurations that each folder saved."""
        return self._all(SaveReporter, lambda own: own.saved)

    @property
    def volumes(self) -> tuple[BoxMass, ...]:
        """The mass in each box, of every state that has one at several L of one β."""
        return tuple(one for part in self.parts for one in box_masses(part))

    @property
    def anisotropy(self) -> tuple[Anisotropy, ...]:
        """The true a_s/a_t as `measured` in each box, for every action that is not isotropic."""
        return self._continuum.anisotropies

    @property
    def string_tensions(self) -> tuple[StringTension, ...]:
        """a√σ for each β and L with an energy of the flux loop."""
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
        """M√t0 on each lattice whose β has the flow, whatever the chosen scale."""
        return self._continuum.of_t0.masses

    @property
    def continuum_t0(self) -> tuple[Limit, ...]:
        """M√t0 at zero lattice spacing."""
        return self._continuum.of_t0.limits

    def table(self, name: str = "summary", format: str = "csv") -> str:
        """One of the tables that `--tables` saves, by its key in the JSON, as "csv" or "latex"."""
        return table_text(self, name, format)

    def correlation_matrix(
        self,
        sector: str,
        *,
        L: int | None = None,
        T: int | None = None,
        beta: float | None = None,
        xi: float | None = None,
        action: str | None = None,
    ) -> Corr:
        """C_ab(t) of the standard method, with the vacuum subtracted. Its `labels` name the operators.

        With one operator it is a plain correlator. Separations that were not measured are None. `L`, `T`,
        `beta`, `xi` and `action` choose among several lattices.
        """
        matrix = correlation_matrix((part := self._part(beta, xi, action))._study, sector, L, T)
        if part is not self:
            matrix.tag = f"{matrix.tag}, {part._coupling}"
        return matrix

    def gevp(
        self,
        sector: str,
        *,
        L: int | None = None,
        T: int | None = None,
        beta: float | None = None,
        xi: float | None = None,
        action: str | None = None,
    ) -> Gevp:
        """The pruned basis, the vectors and the projected correlators behind the sector's levels.

        Use its `matrix` for a GEVP of your own, since the whole one is nearly singular.
        """
        part = self._part(beta, xi, action)
        return solved_gevp(part._study, (*part.levels, *part.flux_pairs), sector, L, T)

    def time_series(self, sector: str) -> tuple[TimeSeries, ...]:
        """The sector's operators and Q on every configuration, for each folder that has kept them."""
        return time_series(self._study.runs, sector)

    @property
    def plot_names(self) -> tuple[str, ...]:
        """What `plot` can draw from these folders."""
        return plot_names(self)

    def plot(
        self,
        name: str = "spectrum",
        *,
        sector: str | None = None,
        beta: float | None = None,
        xi: float | None = None,
        action: str | None = None,
    ) -> Figure:
        """A figure with one panel for each sector and lattice, or for those of `sector` or `beta` alone.

        `xi` and `action` choose among those of one `beta`.
        Any words that single out one of `plot_names` will do as its `name`.
        """
        whole = beta is None and xi is None and action is None
        return named_figure(self if whole else self._part(beta, xi, action), name, sector)

    def _all(self, kind: type[Kind], results: Callable[[Kind], tuple[Result, ...]]) -> tuple[Result, ...]:
        return tuple(one for own in self._reporters if isinstance(own, kind) for one in results(own))

    def _part(self, beta: float | None, xi: float | None, action: str | None) -> Self:
        among = Among(*map(plain, (beta, xi, action)))
        found = [part for part in self.parts if among.holds(part._study.action)]
        if len(found) == 1:
            return found[0]
        if found:
            keys = "beta" if among.beta is None else "xi or action"
            raise GlueballError(f"give {keys}, to choose among {self.theory}")
        raise GlueballError(f"no folder has {among.label}; they hold {self.theory}")

    def __str__(self) -> str:
        tables = [*answer_tables(self), *warning_tables(abridged(self.warnings))]
        return f"{plain_text(tables)}\n\nprint(report.details) shows all tables and warnings."

    def _repr_html_(self) -> str:
        answer, sections = outline(self)
        folds = [folded(title, tables_html(tables)) for title, tables in sections.items()]
        return "\n".join([tables_html([*answer, *warning_tables(self.warnings)]), *folds])
