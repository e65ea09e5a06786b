"""The samples as CSV and HDF5. Equal samples give equal bytes: nothing here knows the time or the paths."""

import codecs
import csv
from collections.abc import Sequence
from itertools import islice, product
from typing import BinaryIO

import numpy as np

from glueball._display.spreadsheet import as_text, csv_encoding
from glueball._errors import GlueballError
from glueball._interface.stored import StoredRun
from glueball._methods import METHODS

_COLUMNS = ("method", "L", "T", "seed", "config", "sector", "t", "value")
_LABELS = ("quantity", "operator")  # only where a method has several for one sector


def write_csv(runs: Sequence[StoredRun], file: BinaryIO) -> None:
    names = [s.name for run in runs for _, section in run.parameters for s in run.parameters.sectors(section)]
    writer = csv.writer(codecs.getwriter(csv_encoding("".join(names)))(file))
    several = len({run.beta for run in runs}) > 1
    reporters = [method.reporter() for method in METHODS]
    firsts = [row for run in runs for reporter in reporters for row in islice(reporter.samples(run), 1)]
    if not firsts:
        from glueball._report.building import build_report
        from glueball._report.export.causes import why_empty

        raise GlueballError(
            f"there is no row to export, only arrays for .h5: {why_empty(build_report(runs))}"
        )
    labels = _LABELS if any(row.quantity for row in firsts) else ()
    writer.writerow([*_COLUMNS, *labels, *["beta"] * several])
    for run, reporter in product(runs, reporters):
        for row in reporter.samples(run):
            cells = row.method, run.L, row.T, run.seed, row.config, as_text(row.sector), row.t, row.value
            writer.writerow([*cells, *(as_text(getattr(row, key)) for key in labels), *[run.beta] * several])


def write_hdf5(runs: Sequence[StoredRun], file: BinaryIO) -> None:
    import h5py

    with h5py.File(file, "w") as root:
        for number, run in enumerate(runs):
            group = root.create_group(f"run{number}")
            parameters = run.parameters.model_dump_json(exclude={"ensemble"}, exclude_none=True)
            group.attrs.update(L=run.L, seed=run.seed, parameters=parameters)
            if run.beta is not None:
                group.attrs["beta"] = run.beta
            for name, array in stored_arrays(run):
                group.create_dataset(name, data=array, track_times=False)


def stored_arrays(run: StoredRun) -> list[tuple[str, np.ndarray]]:
    return [pair for method in METHODS for pair in method.reporter().arrays(run)]
