"""The cost of a run file at a target error, with other slab thicknesses beside its own."""

from dataclasses import dataclass

from glueball._errors import GlueballError
from glueball._execution.executor import open_executor
from glueball._execution.memory import check_memory, machine_memory, worker_memory
from glueball._interface.job import Job
from glueball._interface.sections import Ensemble
from glueball._methods.ratios.forecast import Forecast, forecast
from glueball._methods.ratios.job import RatioJob
from glueball._runs.driver import jobs_of
from glueball._runs.runfile import RunFile

_SEED = 0


@dataclass(frozen=True)
class Plan:
    own: tuple[Forecast, ...]
    alternatives: tuple[Forecast, ...]
    # For the run file as it stands, until every sector with a signal has the target error.
    configs: int | None
    core_hours: float | None
    memory_bytes: int


def make_plan(parameters: RunFile, error: float, *, compare: bool = True, workers: int | None = None) -> Plan:
    if not 1e-9 <= error <= 10:
        raise GlueballError(f"the target error must lie between 1e-9 and 10, not {error:g}")
    parameters = parameters.model_copy(update={"ensemble": Ensemble()})
    jobs = jobs_of(parameters, _SEED)
    executor = open_executor(workers)
    check_memory(jobs, executor.workers)
    # Beside the paper's method, the standard one just takes its share of the time.
    main = [job for job in jobs if job.method == jobs[0].method]
    others = [other for job in main if compare for other in _other_thicknesses(job)]
    trials = main + [job for job in others if executor.workers * worker_memory([job]) <= machine_memory()]
    tasks = iter([(job, error) for job in trials])
    with executor:
        done = list(executor.run(forecast, lambda: next(tasks, None), lambda: False))
    results = [rows for _, rows in sorted(done, key=lambda pair: trials.index(pair[0][0]))]
    own = [row for rows in results[: len(main)] for row in rows]
    alternatives = [row for rows in results[len(main) :] for row in rows]

    # One number of configurations serves every sector and every T.
    configs = max((row.configs for row in own if row.configs), default=None)
    rates = {row.T: row.seconds_per_config / 3600 for row in own}
    share = parameters.variational.share if parameters.variational and len(main) < len(jobs) else 0
    hours = configs and configs * sum(rates.values()) / (1 - share)
    return Plan(tuple(own), tuple(alternatives), configs, hours, worker_memory(jobs))


def _other_thicknesses(job: Job) -> list[Job]:
    if not isinstance(job, RatioJob):
        return []
    others: list[Job] = []
    for thickness in range(2, job.T + 1):
        if job.T % thickness == 0 and (thickness,) != job.thicknesses:
            ratios = job.settings.model_copy(update={"slabs": [thickness], "inner_samples": None})
            parameters = job.parameters.model_copy(update={"ratios": ratios, "correlators": None})
            others.append(RatioJob(parameters, job.T, job.seed))
    return others
