"""A report as strict JSON. What could not be determined is null."""

from collections.abc import Iterator

from glueball._continuum.output.as_json import lattices_json, limits_json
from glueball._display.as_json import Json, as_json, entry
from glueball._report.choices.reading import as_sections
from glueball._report.results import Results
from glueball._report.volume.boxes import box_masses


def report_json(report: Results) -> Json:
    document: Json = {}
    for part in report.parts:
        action = as_json(part._study.action)
        for lists in _lists(part):
            for key, entries in lists.items():
                document.setdefault(key, []).extend(action | one for one in entries)
    return document | {
        **limits_json(report._continuum),
        "analysis": as_sections(report._study.analysis),
        "scale": report.scale and document["scales"][0],
        **entry(report, "tmin notes core_seconds warnings"),
    }


def _lists(part: Results) -> Iterator[dict[str, list[Json]]]:
    yield from (reporter.json() for reporter in part._reporters)
    yield lattices_json(part._continuum)
    r0_fm, scaled = part._study.analysis.sommer_fm, part._continuum.unit.words.mass_key
    box = (
        "L T sector method kind state length mass systematic "
        f"{scaled}=scaled.scaled {scaled}_systematic=scaled.systematic shift"
    )
    yield {
        "volumes": [entry(one, box, doubts=(one.scaled or one).doubts) for one in box_masses(part)],
        "summary": [
            entry(row, row._json, r0_fm=None if row.mass_gev is None else r0_fm, doubts=row.doubts)
            for row in part._energies
        ],
        "scales": [as_json(part.scale)] if part.scale else [],
    }
