"""What a job will have given when the call ends, in sentences."""

import math
from bisect import bisect_left
from dataclasses import dataclass

from glueball._interface.forecast import Prospect
from glueball._runs.journal import Journal
from glueball._runs.schedule import Standing
from glueball._statistics.samples import FEWEST_SAMPLES

_CONFIGS = range(1, 2**40)
_TIME_UNITS = ((3600, "hours"), (60, "minutes"), (1, "seconds"))


@dataclass(frozen=True)
class Means:
    """What is left of a call."""

    seconds: float  # on the clock
    core_seconds: float
    workers: int
    configs: int | None


def tell_outlook(journal: Journal, place: str, standing: Standing, means: Means, share: float) -> None:
    """`share` is the lattice's part of the call's time."""
    job, tuning = standing.job, standing.tuning
    share *= standing.share
    for sentence in job.choices(tuning):
        journal.say(f"{place}: {sentence}")
    units = _units_by_the_end(standing, means, share)
    configs, samples = job.harvest(tuning, units, means.configs and max(means.configs, _stored(standing)))
    if size := job.checked_size(configs):
        journal.say(f"{place}: {size}")
    prospects = job.prospects(tuning)
    if samples < FEWEST_SAMPLES:
        journal.say(f"{place}: {_too_short(standing, share)}")
    else:
        errors = [f"±{_rough(p.error / math.sqrt(configs))} on {p.name}" for p in prospects if p.error]
        journal.say(
            f"{place}: This call should end with about {configs:,} configurations"
            + (f", for {'; '.join(errors)}." if errors else ".")
        )
    for prospect in prospects:
        if doubt := _doubt(prospect, standing, configs if samples >= FEWEST_SAMPLES else 0, share):
            journal.warn(f"{place}: {doubt} {prospect.instead}".rstrip())


def _stored(standing: Standing) -> int:
    """An earlier call may have asked for more configurations than this one."""
    beyond = standing.units > standing.limit
    return standing.job.harvest(standing.tuning, standing.units, None).configs if beyond else 0


def _units_by_the_end(standing: Standing, means: Means, share: float) -> int:
    paused, each = standing.paused_seconds, standing.unit_seconds
    by_cores = (means.core_seconds * share + paused) / each
    # Units end whole, and further workers do not hasten one.
    workers = max(1.0, means.workers * share)
    turns = (means.seconds * means.workers * share + paused) / workers / each
    by_clock = workers * math.floor(turns) if math.isfinite(turns) else turns
    return standing.units + int(max(0, min(by_cores, by_clock, standing.limit - standing.units)))


def _too_short(standing: Standing, share: float) -> str:
    job, tuning = standing.job, standing.tuning
    start = "This call will end with too few samples for an error bar."
    if job.files and len(job.files.paths) < FEWEST_SAMPLES:
        return f"{start} That needs {FEWEST_SAMPLES} gauge files."
    configs = 1 + bisect_left(
        _CONFIGS, FEWEST_SAMPLES, key=lambda n: job.harvest(tuning, job.units_for(tuning, n), n).samples
    )
    configs = job.harvest(tuning, job.units_for(tuning, configs), configs).configs
    return (
        f"{start} That needs {_cost(standing, configs, share)}; each call goes on where the last one stopped."
    )


def _doubt(prospect: Prospect, standing: Standing, configs: int, share: float) -> str | None:
    """Without an error bar there is no forecast, so only a result that needs far more is named."""
    if prospect.error is None:
        return f"No result is expected for {prospect.name}."
    needed = math.ceil((prospect.error / (prospect.useless_above or math.inf)) ** 2)
    first = standing.job.harvest(standing.tuning, 1, None).configs
    if needed <= (configs or max(first, FEWEST_SAMPLES)):
        return None
    return f"Expect only a bound on {prospect.name}. A value needs {_cost(standing, needed, share)}."


def _cost(standing: Standing, configs: int, share: float) -> str:
    seconds = standing.seconds_to(standing.job.units_for(standing.tuning, configs)) / share
    size, unit = next(pair for pair in _TIME_UNITS if seconds >= 2 * pair[0] or pair[0] == 1)
    return f"{configs:,} configurations, or about {_rough(seconds / size)} core-{unit} from now"


def _rough(number: float) -> str:
    return f"{float(f'{number:.2g}'):,g}"
