"""A report as strict JSON. What could not be determined is null."""

from itertools import product

from glueball._continuum.output.as_json import continuum_json
from glueball._display.as_json import Json, doubts_json, obs_json
from glueball._fits.as_json import scale_json
from glueball._interface.reporter import Energy
from glueball._methods import METHODS
from glueball._report.choices.reading import as_sections
from glueball._report.report import Report
from glueball._report.volume.as_json import volumes_json


def report_json(report: Report) -> Json:
    document: Json = {}
    analysis = report._study.analysis
    for part, method in product(report.parts, METHODS):
        for key, entries in method.reporter().json(part).items():
            document.setdefault(key, []).extend({"beta": part.beta} | entry for entry in entries)
    return document | {
        **continuum_json(report._continuum),
        "volumes": volumes_json(report),
        "summary": [_summary_row(row, analysis.sommer_fm) for row in report.energies],
        "tmin": report.tmin,
        "analysis": as_sections(analysis),
        "scale": report.scale and scale_json(report.scale),
        "scales": [{"beta": part.beta} | scale_json(part.scale) for part in report.parts if part.scale],
        "notes": list(report.notes),
        "core_seconds": report.core_seconds,
        "warnings": list(report.warnings),
    }


def _summary_row(row: Energy, r0_fm: float) -> Json:
    plain = (
        "beta",
        "L",
        "T",
        "sector",
        "method",
        "lower_bound",
        "systematic",
        "mass_systematic",
        "mass_gev_systematic",
    )
    measured = ("energy", "mass", "mass_gev", "upper_bound")
    numbers = {key: getattr(row, key) for key in plain} | {
        key: obs_json(getattr(row, key)) for key in measured
    }
    return numbers | {"r0_fm": None if row.mass_gev is None else r0_fm} | doubts_json(row.doubts)
