"""The cost of a run file at a target error, with other slab thicknesses beside its own."""

from dataclasses import dataclass

from glueball._display.html import tables_html
from glueball._display.table import Table
from glueball._display.terminal import plain_text
from glueball._errors import GlueballError
from glueball._execution.executor import open_executor
from glueball._execution.memory import check_memory, fits_in_memory, gigabytes, worker_memory
from glueball._interface.forecast import Forecast
from glueball._interface.job import Job, main_jobs, most_memory
from glueball._interface.parameters import Parameters
from glueball._interface.sections import Ensemble
from glueball._methods import method_of
from glueball._runs.runfile import jobs_of

_SEED = 0


@dataclass(frozen=True)
class Plan:
    """What `error` costs. `own` has a row for each sector and T, and `alternatives` for other slabs.

    `configs` and `core_hours` are for the run file as it stands, until every sector with a signal has that
    error; they are None if none has a signal. `memory_bytes` is for one worker.
    """

    error: float
    own: tuple[Forecast, ...]
    alternatives: tuple[Forecast, ...]
    configs: int | None
    core_hours: float | None
    memory_bytes: int

    def __str__(self) -> str:
        return plain_text(plan_tables(self))

    def _repr_html_(self) -> str:
        return tables_html(plan_tables(self))


def make_plan(
    parameters: Parameters,
    error: float,
    *,
    compare: bool = True,
    workers: int | None = None,
    mpi: bool | None = None,
) -> Plan:
    if not 1e-9 <= error <= 10:
        raise GlueballError(f"the target error must lie between 1e-9 and 10, not {error:g}")
    parameters = parameters.model_copy(update={"ensemble": Ensemble()})
    jobs = jobs_of(parameters, _SEED)
    executor = open_executor(workers, mpi)
    check_memory(most_memory(jobs), executor.nodes)
    main = main_jobs(jobs)
    others = [other for job in main if compare for other in method_of(job).alternatives(job)]
    trials = main + [job for job in others if fits_in_memory(job.memory(), executor.nodes)]
    tasks = iter([(job, error) for job in trials])
    with executor:
        done = list(executor.run(_forecast, lambda: next(tasks, None), lambda: False))
    results = [rows for _, rows in sorted(done, key=lambda pair: trials.index(pair[0][0]))]
    own = [row for rows in results[: len(main)] for row in rows]
    alternatives = [row for rows in results[len(main) :] for row in rows]

    # One number of configurations serves every sector and every T.
    configs = max((row.configs for row in own if row.configs), default=None)
    rates = {(row.method, row.T): row.seconds_per_config / 3600 for row in own}
    share = sum(job.share or 0 for job in jobs if job not in main)
    hours = configs and configs * sum(rates.values()) / (1 - share)
    return Plan(error, tuple(own), tuple(alternatives), configs, hours, worker_memory(most_memory(jobs)))


def _forecast(task: tuple[Job, float]) -> list[Forecast]:
    job, error = task
    return method_of(job).forecast(job, error)


def plan_tables(plan: Plan) -> list[Table]:
    headings = ["T", "slabs", "sector", "configs", "core-hours", "memory"]
    tables = [
        Table(
            title,
            headings,
            [
                [
                    str(row.T),
                    ("+" if row.slabs == row.tiling else ",").join(map(str, row.slabs)) or "-",
                    row.sector,
                    f"{row.configs:,}" if row.configs else "no signal",
                    f"{row.core_hours:.2g}" if row.core_hours else "-",
                    gigabytes(row.memory_bytes),
                ]
                for row in rows
            ],
        )
        for title, rows in (("Other slabs", plan.alternatives), ("This run file", plan.own))
        if rows
    ]
    summary = "The pilot saw no signal, so it cannot tell the cost."
    if plan.configs:
        summary = f"It takes about {plan.core_hours:.2g} core-hours here: --configs {plan.configs}."
    notes = [
        summary,
        f"Each worker needs {gigabytes(plan.memory_bytes)} of memory.",
        "A pilot cannot see the rare configurations that spoil too thin a slab: heed the run's warnings.",
    ]
    return [*tables, Table(f"For an error of {plan.error:g}", notes=notes)]
