"""The samples as CSV and HDF5. Equal samples give equal bytes: nothing here knows the time or the paths."""

import codecs
import csv
from collections.abc import Iterator, Sequence
from typing import BinaryIO

from glueball._interface.stored import StoredRun
from glueball._methods.variational.projection import connected_matrices, projected_correlators
from glueball._methods.variational.sampling import array_names

_COLUMNS = ("method", "L", "T", "seed", "config", "sector", "t", "value")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def write_csv(runs: Sequence[StoredRun], file: BinaryIO) -> None:
    sections = [(run.parameters.ratios, run.parameters.variational) for run in runs]
    names = [name for pair in sections for section in pair if section for name in section.sectors]
    # Spreadsheets need a byte-order mark beyond ASCII, but plain scripts take it for part of the header.
    encoding = "utf-8" if all(name.isascii() for name in names) else "utf-8-sig"
    writer = csv.writer(codecs.getwriter(encoding)(file))
    writer.writerow(_COLUMNS)
    for run in runs:
        writer.writerows(_ratio_rows(run))
        writer.writerows(_correlator_rows(run))


def as_text(name: str) -> str:
    """A leading apostrophe keeps a spreadsheet from taking the cell for a formula."""
    return f"'{name}" if name.startswith(_FORMULA_STARTS) else name


def _ratio_rows(run: StoredRun) -> Iterator[tuple]:
    for T, samples in sorted(run.ratios.items()):
        for sector in run.ratio_sectors:
            for config, value in zip(samples.configs.tolist(), samples.ratio(sector).tolist(), strict=True):
                yield "ratio", run.L, T, run.seed, config, as_text(sector.name), "", value


def _correlator_rows(run: StoredRun) -> Iterator[tuple]:
    """Each chain's correlator of the operator that the GEVP finds for the ground state."""
    from glueball._methods.variational.states import FEWEST_CHAINS

    arrays, T = run.variational, run.parameters.variational_T
    for sector in run.parameters.sectors(run.parameters.variational):
        correlator, mean = array_names(sector.channels[0])
        if len(arrays.get(correlator, ())) < FEWEST_CHAINS:
            continue
        for ground in projected_correlators(connected_matrices(arrays[correlator], arrays.get(mean)), 1):
            for chain, values in enumerate(ground.T.tolist()):
                for t, value in enumerate(values):
                    yield "variational", run.L, T, run.seed, chain, as_text(sector.name), t, value


def write_hdf5(runs: Sequence[StoredRun], file: BinaryIO) -> None:
    import h5py

    with h5py.File(file, "w") as root:
        for number, run in enumerate(runs):
            group = root.create_group(f"run{number}")
            parameters = run.parameters.model_dump_json(exclude={"ensemble"}, exclude_none=True)
            group.attrs.update(L=run.L, seed=run.seed, parameters=parameters)
            for name, array in _arrays(run):
                group.create_dataset(name, data=array, track_times=False)


def _arrays(run: StoredRun) -> Iterator[tuple[str, object]]:
    for T, samples in sorted(run.ratios.items()):
        yield f"ratios/T{T}/config", samples.configs
        for sector in run.ratio_sectors:
            yield f"ratios/T{T}/sectors/{sector.name}", samples.ratio(sector)
        for name, values in sorted(samples.measured.items()):
            yield f"ratios/T{T}/{name}", values
    for name, values in sorted(run.variational.items()):
        yield f"variational/T{run.parameters.variational_T}/{name}", values
