"""The samples as CSV and HDF5. Equal samples give equal bytes: nothing here knows the time or the paths."""

import codecs
import csv
from collections.abc import Iterator, Sequence
from itertools import groupby, islice, product
from typing import BinaryIO

import numpy as np

from glueball._display.as_json import as_json
from glueball._display.spreadsheet import as_text, csv_encoding
from glueball._errors import GlueballError
from glueball._interface.analysis import Analysis
from glueball._interface.reporter import Reporter, Sample
from glueball._interface.stored import StoredRun
from glueball._methods import METHODS
from glueball._report.building import build_report
from glueball._report.choices.checks import check_against_folders
from glueball._report.summary import why_empty
from glueball._symmetry.spelling import parse_sector

_COLUMNS = ("method", "L", "T", "seed", "config", "sector", "t", "value")
_LABELS = ("quantity", "operator")  # only where a method has several for one sector


def write_csv(runs: Sequence[StoredRun], analysis: Analysis, file: BinaryIO) -> None:
    chosen = _chosen_keys(runs, analysis)
    names = [s.name for run in runs for _, section in run.parameters for s in run.parameters.sectors(section)]
    writer = csv.writer(codecs.getwriter(csv_encoding("".join([*names, *analysis.notes])))(file))
    actions = {run.action for run in runs}
    keys = ["beta", "action", "xi"] if any(one.family for one in actions) else ["beta"] * (len(actions) > 1)
    sources = list(product(runs, [method.reporter() for method in METHODS]))
    firsts = [row for source in sources for row, _ in islice(_rows(*source, analysis, chosen), 1)]
    if not firsts:
        raise GlueballError(
            f"there is no row to export, only arrays for .h5: {why_empty(build_report(runs))}"
        )
    labels = _LABELS if any(row.quantity for row in firsts) else ()
    writer.writerow([*_COLUMNS, *labels, *keys, *chosen])
    for run, reporter in sources:
        place = [as_json(run.action)[key] for key in keys]
        for row, choices in _rows(run, reporter, analysis, chosen):
            cells = row.method, run.L, row.T, run.seed, row.config, as_text(row.sector), row.t, row.value
            texts = (as_text(getattr(row, key)) for key in labels)
            writer.writerow([*cells, *texts, *place, *choices])


def _chosen_keys(runs: Sequence[StoredRun], analysis: Analysis) -> list[str]:
    """Those that change the samples. Each gets a column."""
    if not analysis.given:
        return []
    check_against_folders(analysis, runs)
    keys = [key for key in ("gevp", "operators") if any(rule.key == key for rule in analysis.rules)]
    rows = (row for run in runs for one in METHODS for row in one.reporter().projected_samples(run, analysis))
    if not (keys and any(rows)):
        raise GlueballError(
            "a .csv holds samples, which only gevp and operators change, and only those of [variational]: "
            "leave the choices out, or export the results as .json.gz"
        )
    return keys


def _rows(
    run: StoredRun, reporter: type[Reporter], analysis: Analysis, keys: Sequence[str]
) -> Iterator[tuple[Sample, list[str]]]:
    """Each with its cells in the columns of the chosen keys."""
    yield from ((row, [""] * len(keys)) for row in reporter.samples(run))
    group = run.parameters.theory.group
    for name, rows in groupby(reporter.projected_samples(run, analysis), lambda row: row.sector):
        choice = analysis.fit_choice(run.action, parse_sector(name, group), group)
        cells = [as_text("; ".join(map(str, getattr(choice, key) or ["all"]))) for key in keys]
        yield from ((row, cells) for row in rows)


def write_hdf5(runs: Sequence[StoredRun], analysis: Analysis, file: BinaryIO) -> None:
    if analysis.given:
        raise GlueballError(
            "an .h5 file holds the samples as they were measured, which no choice changes: "
            "leave the choices out, or export the results as .json.gz"
        )
    import h5py

    with h5py.File(file, "w") as root:
        for number, run in enumerate(runs):
            group = root.create_group(f"run{number}")
            parameters = run.parameters.model_dump_json(exclude={"ensemble"}, exclude_none=True)
            group.attrs.update(L=run.L, seed=run.seed, parameters=parameters)
            group.attrs.update({key: value for key, value in as_json(run.action).items() if value})
            for name, array in stored_arrays(run):
                group.create_dataset(name, data=array, track_times=False)


def stored_arrays(run: StoredRun) -> list[tuple[str, np.ndarray]]:
    return [pair for method in METHODS for pair in method.reporter().arrays(run)]
