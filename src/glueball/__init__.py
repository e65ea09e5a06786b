"""Glueball energies, multiplicities and matrix elements from symmetry-projected partition functions."""

from importlib import import_module
from typing import TYPE_CHECKING

from glueball._api import export, fit, plan, report, run
from glueball._errors import GlueballError
from glueball._version import __version__

if TYPE_CHECKING:
    from glueball._field.gauge_field import GaugeField
    from glueball._fits.series import Series
    from glueball._fits.table.fit import TableFit
    from glueball._formats import GaugeFile, read_gauge, write_gauge
    from glueball._interface.reporter import Energy
    from glueball._methods.ratios.analysis.comparison import Comparison
    from glueball._methods.ratios.analysis.mass_gap import MassGap
    from glueball._methods.ratios.analysis.ratios import Ratio
    from glueball._methods.ratios.analysis.spectrum import Dispersion, SectorFit
    from glueball._report.report import Report
    from glueball._runs.plan import Plan
    from glueball._states.level import Level

__all__ = [
    "Comparison",
    "Dispersion",
    "Energy",
    "GaugeField",
    "GaugeFile",
    "GlueballError",
    "Level",
    "MassGap",
    "Plan",
    "Ratio",
    "Report",
    "SectorFit",
    "Series",
    "TableFit",
    "__version__",
    "export",
    "fit",
    "plan",
    "read_gauge",
    "report",
    "run",
    "write_gauge",
]

# Imported on first use: every worker imports this package, and needs none of them.
_LAZY = {
    "Comparison": "_methods.ratios.analysis.comparison",
    "Level": "_states.level",
    "MassGap": "_methods.ratios.analysis.mass_gap",
    "Ratio": "_methods.ratios.analysis.ratios",
    "Report": "_report.report",
    "Series": "_fits.series",
    "Dispersion": "_methods.ratios.analysis.spectrum",
    "SectorFit": "_methods.ratios.analysis.spectrum",
    "TableFit": "_fits.table.fit",
    "Energy": "_interface.reporter",
    "Plan": "_runs.plan",
    "GaugeField": "_field.gauge_field",
    "GaugeFile": "_formats",
    "read_gauge": "_formats",
    "write_gauge": "_formats",
}


def __dir__() -> list[str]:
    return list(__all__)


if not TYPE_CHECKING:  # or type checkers would accept any misspelt name

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_LAZY[name]}"), name)
