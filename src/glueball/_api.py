"""The public functions. Each imports its machinery when called, so that `import glueball` stays quick."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from glueball._errors import GlueballError

if TYPE_CHECKING:
    from glueball._fits.table.fit import TableFit
    from glueball._interface.analysis import Analysis
    from glueball._report.report import Report
    from glueball._runs.plan import Plan

StrPath = str | PathLike[str]
Times = Sequence[int]
Operators = int | Sequence[int | str]
Lattices = float | Mapping[str, float]
Value = TypeVar("Value")


def run(
    run_file: StrPath | Mapping[str, Any],
    out: StrPath,
    *,
    minutes: float | None = None,
    configs: int | None = None,
    core_hours: float | None = None,
    workers: int | None = None,
    seed: int | None = None,
    mpi: bool | None = None,
    device: str = "cpu",
) -> None:
    """Starts or continues the run in the folder `out`, as `glueball run` does.

    `run_file` is a path, or the file's sections as a dict. Ctrl-C and SIGTERM take their usual course once
    the folder is closed. `device` is "cpu", "cuda" or "auto". `mpi` forces MPI on or off. Under MPI, only
    rank 0 returns.
    """
    import signal

    from glueball._arguments import flag, integer, path_of, real
    from glueball._execution.mpi import serve_if_worker
    from glueball._runs.driver import Limits, drive
    from glueball._runs.parsing import load_request
    from glueball._runs.workers import Machine

    if serve_if_worker(mpi := _optional(flag, "mpi", mpi)):
        raise SystemExit
    limits = Limits(
        _optional(real, "minutes", minutes),
        _optional(integer, "configs", configs),
        _optional(real, "core_hours", core_hours),
    )
    workers, seed = _optional(integer, "workers", workers), _optional(integer, "the seed", seed)
    request, folder = load_request(run_file), path_of("a run folder", out)
    if received := drive(request, folder, limits, Machine(device, workers, mpi), seed=seed):
        signal.raise_signal(received)


def plan(
    run_file: StrPath | Mapping[str, Any],
    error: float = 0.05,
    *,
    compare: bool = True,
    workers: int | None = None,
    mpi: bool | None = None,
    device: str = "cpu",
) -> Plan:
    """Forecasts the cost of that error on each energy, as `glueball plan` does.

    `workers`, `mpi` and `device` are those of `run`.
    """
    from glueball._arguments import flag, integer, real
    from glueball._execution.mpi import serve_if_worker
    from glueball._runs.parsing import load_request
    from glueball._runs.plan import make_plan
    from glueball._runs.workers import Machine

    if serve_if_worker(mpi := _optional(flag, "mpi", mpi)):
        raise SystemExit
    error, compare = real("the target error", error), flag("compare", compare)
    workers = _optional(integer, "workers", workers)
    return make_plan(load_request(run_file), error, Machine(device, workers, mpi), compare=compare)


def report(
    *folders: StrPath | Iterable[StrPath],
    tmin: int | None = None,
    analysis: StrPath | Mapping[str, Any] | None = None,
    gevp: Times | Mapping[str, Times] | None = None,
    window: Times | Mapping[str, Times] | None = None,
    operators: Operators | Mapping[str, Operators] | None = None,
    at: Mapping[str, Any] | Sequence[Mapping[str, Any]] | None = None,
    terms: Sequence[str] | None = None,
    scale: str | None = None,
    without: Lattices | Sequence[Lattices] | None = None,
    sqrt_sigma_gev: float | None = None,
    r0_fm: float | None = None,
    sqrt_t0_fm: float | None = None,
) -> Report:
    """Analyses run folders together, as `glueball report` does. Fits to ratios start at T = `tmin`.

    `analysis` is the path of an analysis file, or its sections as a dict. Each later keyword is one of that
    file's keys, and replaces it.
    """
    choices = _choices(locals())
    from glueball._arguments import integer
    from glueball._report.building import build_report
    from glueball._runs.opening import open_runs

    tmin = _optional(integer, "tmin", tmin)
    return build_report(open_runs(_paths(folders)), tmin, choices)


def export(
    *folders: StrPath | Iterable[StrPath],
    to: StrPath,
    analysis: StrPath | Mapping[str, Any] | None = None,
    gevp: Times | Mapping[str, Times] | None = None,
    window: Times | Mapping[str, Times] | None = None,
    operators: Operators | Mapping[str, Operators] | None = None,
    at: Mapping[str, Any] | Sequence[Mapping[str, Any]] | None = None,
    terms: Sequence[str] | None = None,
    scale: str | None = None,
    without: Lattices | Sequence[Lattices] | None = None,
    sqrt_sigma_gev: float | None = None,
    r0_fm: float | None = None,
    sqrt_t0_fm: float | None = None,
) -> list[str]:
    """Writes a .json.gz, .h5 or .csv file, as `glueball export` does. Returns any damage in the folders.

    `analysis` and the keywords after it are those of `report`.
    """
    choices = _choices(locals())
    from glueball._arguments import path_of
    from glueball._report.export.formats import export_runs

    return export_runs(_paths(folders), path_of("the file to write", to), choices)


def fit(
    table: StrPath,
    *,
    tmin: int | None = None,
    beta: float | None = None,
    multiplicities: Sequence[int] = (1, 2, 3),
    colours: int = 3,
) -> TableFit:
    """Fits a table of ratios, as `glueball fit` does."""
    from glueball._arguments import integer, path_of, plain, real
    from glueball._fits.table.fit import fit_table

    listed = plain(multiplicities)
    integers = [integer("a multiplicity", n) for n in (listed if isinstance(listed, Iterable) else [listed])]
    if not integers:
        raise GlueballError("multiplicities needs at least one whole number")
    tmin, beta = _optional(integer, "tmin", tmin), _optional(real, "beta", beta)
    return fit_table(path_of("a table", table), tmin, beta, integers, integer("colours", colours))


def _choices(arguments: Mapping[str, Any]) -> Analysis:
    """From the arguments of a function that has a keyword for each choice."""
    from glueball._interface.analysis import Analysis
    from glueball._report.choices import read_analysis

    return read_analysis(arguments["analysis"], **{key: arguments[key] for key in Analysis.model_fields})


def _optional(check: Callable[[str, object], Value], name: str, value: object) -> Value | None:
    return None if value is None else check(name, value)


def _paths(folders: Iterable[Any]) -> list[Path]:
    """Each argument is a folder, or any collection of them."""
    from glueball._arguments import path_of

    paths: list[Path] = []
    for entry in folders:
        several = isinstance(entry, Iterable) and not isinstance(entry, str | bytes | PathLike)
        paths += _paths(entry) if several else [path_of("a run folder", entry)]
    return paths
