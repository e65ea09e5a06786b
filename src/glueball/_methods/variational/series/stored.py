"""A folder's time series, for Python and the export."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from glueball._action import Action, OfAction
from glueball._errors import GlueballError
from glueball._interface.stored import StoredRun
from glueball._methods.variational.recording import CHARGE, series_name
from glueball._methods.variational.samples import chain_numbers, run_tuning, stored_chains
from glueball._methods.variational.settings import Variational
from glueball._sampling.flowing import CHARGE_SIGN
from glueball._symmetry.sector import Sector
from glueball._symmetry.spelling import parse_sector


@dataclass(frozen=True, eq=False)
class TimeSeries(OfAction):
    """One sector in one folder. The user's files make one chain.

    `values` is [chain, configuration, t, operator, component], with the vacuum left in, and `labels` names
    the operators. `charge` is each configuration's Q at `flow_time`, or None where there is no flow.
    `numbers` are those of the chains, or of the files: a run that was stopped may lack some.
    """

    sector: str
    action: Action
    L: int
    T: int
    seed: int
    sweeps: int | None  # between two configurations of a chain; None for files
    flow_time: float | None
    labels: list[str] = field(repr=False)
    numbers: NDArray[np.int64] = field(repr=False)
    values: NDArray[np.complex64] = field(repr=False)
    charge: NDArray[np.float32] | None = field(repr=False)


def time_series(runs: Iterable[StoredRun], name: str) -> tuple[TimeSeries, ...]:
    if not (kept := [(run, sector) for run in runs for sector in _sectors(run)]):
        raise GlueballError("time series need series = true in [variational], and no folder has any yet")
    if not isinstance(name, str):
        raise GlueballError(f"a sector is a text such as 'A1++', not {name!r}")
    # The largest lattice holds every momentum that a smaller one does.
    group = max((run for run, _ in kept), key=lambda run: run.L).parameters.theory.group
    terms = parse_sector(name, group).terms
    if not (found := [(run, own) for run, own in kept if parse_sector(own.name, group).terms == terms]):
        listed = "; ".join(dict.fromkeys(own.name for _, own in kept))
        raise GlueballError(f"there is no time series of {name!r}; the folders hold {listed}")
    return tuple(_series(run, own) for run, own in found)


def series_legend(run: StoredRun) -> Iterator[tuple[str, np.ndarray]]:
    """What the export needs beside the stored arrays."""
    if not (sectors := _sectors(run)):
        return
    for sector in sectors:
        series = _series(run, sector)
        yield f"{sector.channels[0]} labels", np.array([label.encode() for label in series.labels], bytes)
    yield "numbers", series.numbers
    if series.flow_time is not None:
        yield "flow time", np.array(series.flow_time)
        yield "charge sign", np.array(CHARGE_SIGN.encode())


def _sectors(run: StoredRun) -> list[Sector]:
    settings = run.parameters.section(Variational)
    if not (settings and settings.series and stored_chains(run)):
        return []
    return settings.measured_sectors(run.parameters, run_tuning(run).blocking)


def _series(run: StoredRun, sector: Sector) -> TimeSeries:
    settings, tuning, arrays = run.parameters.required(Variational), run_tuning(run), stored_chains(run)
    channel, of_files = sector.channels[0], bool(run.parameters.ensemble.files)

    def history(name: str) -> np.ndarray:
        """Read-only, since the report's own analysis holds the same memory."""
        view = arrays[name].swapaxes(0, 1) if of_files else arrays[name].view()
        view.flags.writeable = False
        return view

    return TimeSeries(
        sector.name,
        run.action,
        run.L,
        settings.extent(run.parameters),
        run.seed,
        None if of_files else tuning.sweeps,
        tuning.flow_time,
        list(map(str, settings.operators(run.parameters, tuning.blocking).labels[channel])),
        chain_numbers(run),
        history(series_name(channel)),
        history(CHARGE) if CHARGE in arrays else None,
    )
