"""A report as strict JSON. What could not be determined is null."""

from glueball._display.as_json import Json
from glueball._fits.as_json import scale_json
from glueball._methods import METHODS
from glueball._report.report import Report


def report_json(report: Report) -> Json:
    document: Json = {}
    for method in METHODS:
        for key, entries in method.reporter().json(report).items():
            document.setdefault(key, []).extend({"beta": report.beta} | entry for entry in entries)
    return document | {
        "tmin": report.tmin,
        "scale": report.scale and scale_json(report.scale),
        "notes": list(report.notes),
        "core_seconds": report.core_seconds,
        "warnings": list(report.warnings),
    }
