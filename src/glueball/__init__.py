"""Glueball energies, multiplicities and matrix elements from symmetry-projected partition functions."""

from importlib import import_module
from typing import TYPE_CHECKING

from glueball._api import export, fit, report, run
from glueball._errors import GlueballError
from glueball._version import __version__

if TYPE_CHECKING:
    from glueball._analysis.comparison import Comparison
    from glueball._analysis.levels import Level
    from glueball._analysis.mass_gap import MassGap
    from glueball._analysis.ratios import Ratio
    from glueball._analysis.report import Report
    from glueball._analysis.series import Series
    from glueball._analysis.spectrum import Dispersion, SectorFit
    from glueball._analysis.table_fit import TableFit
    from glueball._formats import GaugeFile, read_gauge, write_gauge

__all__ = [
    "Comparison",
    "Dispersion",
    "GaugeFile",
    "GlueballError",
    "Level",
    "MassGap",
    "Ratio",
    "Report",
    "SectorFit",
    "Series",
    "TableFit",
    "__version__",
    "export",
    "fit",
    "read_gauge",
    "report",
    "run",
    "write_gauge",
]

# Imported on first use: every worker imports this package, and needs none of them.
_LAZY = {
    "Comparison": "_analysis.comparison",
    "Level": "_analysis.levels",
    "MassGap": "_analysis.mass_gap",
    "Ratio": "_analysis.ratios",
    "Report": "_analysis.report",
    "Series": "_analysis.series",
    "Dispersion": "_analysis.spectrum",
    "SectorFit": "_analysis.spectrum",
    "TableFit": "_analysis.table_fit",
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
