"""The cost of a run file at a target error, with other slab thicknesses beside its own."""

from dataclasses import dataclass, replace

from glueball._action import Foreign
from glueball._device import on_this_device
from glueball._display.as_json import as_json
from glueball._display.columns import Column
from glueball._display.html import tables_html
from glueball._display.table import Table
from glueball._display.terminal import plain_text
from glueball._errors import GlueballError
from glueball._execution.memory import fits_in_memory, gigabytes, worker_memory
from glueball._execution.pool import Pool
from glueball._interface.forecast import Forecast
from glueball._interface.job import Job, main_jobs, most_memory
from glueball._interface.sections import Ensemble
from glueball._methods import method_of
from glueball._runs.journal import logger
from glueball._runs.runfile import Request, jobs_of
from glueball._runs.tadpoles import with_tadpoles
from glueball._runs.workers import Machine, Say, open_workers

_SEED = 0


@dataclass(frozen=True)
class Plan:
    """What `error` costs. `own` has a row for each sector and T, and `alternatives` for other slabs.

    `configs` and `core_hours` are for the run file as it stands, until every sector with a signal has that
    error; they are None if none has a signal. `memory_bytes` is for one worker. For a scan, `parts` has the
    plan of each lattice alone.
    """

    error: float
    own: tuple[Forecast, ...]
    alternatives: tuple[Forecast, ...]
    configs: int | None
    core_hours: float | None
    memory_bytes: int
    parts: tuple["Plan", ...] = ()

    def __str__(self) -> str:
        return plain_text(plan_tables(self))

    def _repr_html_(self) -> str:
        return tables_html(plan_tables(self))


def make_plan(
    request: Request,
    error: float,
    machine: Machine,
    *,
    compare: bool = True,
    say: Say = logger.info,
) -> Plan:
    if not 1e-9 <= error <= 10:
        raise GlueballError(f"the target error must lie between 1e-9 and 10, not {error:g}")
    if isinstance(request.runs[0].action, Foreign):
        raise GlueballError(
            "plan forecasts from an action of ours, so it does not go with [ensemble] other_action: "
            "run with --configs 20, and scale its errors"
        )
    runs = tuple(run.model_copy(update={"ensemble": Ensemble()}) for run in request.runs)
    with open_workers(request := replace(request, runs=runs), machine, say) as executor:
        return _planned(with_tadpoles(request, executor, say), error, compare, executor)


def _planned(request: Request, error: float, compare: bool, executor: Pool) -> Plan:
    lattices = [jobs_of(run, _SEED) for run in request.runs]
    main = [job for jobs in lattices for job in main_jobs(jobs)]
    others = [other for job in main if compare for other in method_of(job).alternatives(job)]
    trials = main + [job for job in others if fits_in_memory(job.memory(), executor.nodes)]
    tasks = iter([(job, error, n < len(main)) for n, job in enumerate(trials)])
    done = list(executor.run(on_this_device(_forecast), lambda: next(tasks, None), lambda: False))
    results = [rows for _, rows in sorted(done, key=lambda pair: trials.index(pair[0][0]))]

    def plan(own: list[list[Job]]) -> Plan:
        wanted = [jobs[0].parameters.lattice for jobs in own]
        chosen = [n for n, job in enumerate(trials) if job.parameters.lattice in wanted]
        rows = tuple(row for n in chosen if n < len(main) for row in results[n])
        alternatives = tuple(row for n in chosen if n >= len(main) for row in results[n])
        # One number of configurations serves every sector and every lattice.
        configs = max((row.configs for row in rows if row.configs), default=None)
        seconds = sum(_seconds_per_config(jobs, results, trials) for jobs in own)
        memory = worker_memory(most_memory(job for jobs in own for job in jobs))
        return Plan(error, rows, alternatives, configs, configs and configs * seconds / 3600, memory)

    return replace(plan(lattices), parts=tuple(plan([jobs]) for jobs in lattices if request.is_scan))


def _seconds_per_config(jobs: list[Job], results: list[list[Forecast]], trials: list[Job]) -> float:
    main = main_jobs(jobs)
    rates = {
        (row.method, row.T): row.seconds_per_config for job in main for row in results[trials.index(job)]
    }
    return sum(rates.values()) / (1 - sum(job.share or 0 for job in jobs if job not in main))


def _forecast(task: tuple[Job, float, bool]) -> list[Forecast]:
    """An alternative that its pilot refuses has no rows."""
    job, error, is_own = task
    try:
        rows = method_of(job).forecast(job, error)
    except GlueballError:
        if is_own:
            raise
        return []
    lattice = job.parameters.lattice
    place = as_json(job.parameters.action) | {"u_s": lattice.u_s, "L": lattice.L}
    return [replace(row, **place) for row in rows]


def plan_tables(plan: Plan) -> list[Table]:
    estimators = any(row.estimator for row in plan.own + plan.alternatives)
    place = ["action"] * any(row.u_s for row in plan.own) + ["beta"]
    place += ["xi"] * any(row.xi not in (None, 1) for row in plan.own) + ["L"]
    headings = [
        *(place if plan.parts else []),
        "T",
        *(["estimator"] if estimators else []),
        "slabs",
        "sector",
        "configs",
        "core-hours",
        "memory",
    ]
    tables = [
        Table(
            title,
            headings,
            [
                [
                    *(Column(key).text(row) for key in place if plan.parts),
                    str(row.T),
                    *([row.estimator or "-"] if estimators else []),
                    ("+" if row.slabs == row.tiling else ",").join(map(str, row.slabs)) or "-",
                    row.sector,
                    f"{row.configs:,}" if row.configs else "no forecast",
                    f"{row.core_hours:.2g}" if row.core_hours else "-",
                    gigabytes(row.memory_bytes),
                ]
                for row in rows
            ],
        )
        for title, rows in (
            ("Other slabs and estimators" if estimators else "Other slabs", plan.alternatives),
            ("This run file", plan.own),
        )
        if rows
    ]
    summary = "The pilot cannot tell the cost: it saw no signal, or the lattice is too hot for its model."
    if plan.configs:
        summary = f"It takes about {plan.core_hours:.2g} core-hours here: --configs {plan.configs}."
    notes = [
        summary,
        *_scan_notes(plan),
        f"Each worker needs {gigabytes(plan.memory_bytes)} of memory.",
    ]
    return [*tables, Table(f"For an error of {plan.error:g}", notes=notes)]


def _scan_notes(plan: Plan) -> list[str]:
    hours = [part.core_hours for part in plan.parts if part.core_hours]
    if len(hours) < 2:
        return []
    each = " + ".join(f"{value:.2g}" for value in hours)
    return [
        "That gives every lattice as many configurations. "
        f"With just enough for each, the lattices with a signal take {each} = {sum(hours):.2g} core-hours."
    ]
