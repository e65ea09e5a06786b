"""The current estimates of a running job, with naive errors: cheap enough to show as it goes."""

import numpy as np

from glueball._interface.job import job_name
from glueball._interface.stored import StoredRun
from glueball._statistics.notation import with_error
from glueball._store.reader import RunFolder


def glance(folder: RunFolder) -> str:
    """One line on the first sector at the longest T that has samples."""
    run = StoredRun(folder)
    if not run.ratios:
        units = folder.records.get(job_name("variational", run.parameters.variational_T))
        if units and not run.parameters.ratios:
            return f"{sum(record.info['chains'] for record in units.values())} samples"
        return "working on the first configurations"
    T = max(run.ratios)
    sector, samples = run.ratio_sectors[0], run.ratios[T]
    values, vacuum = samples.ratio(sector), samples.channel_ratio(sector.vacuum).mean()
    line = f"T={T}: {len(values)} configurations"
    if len(values) < 2:
        return line
    value, error = values.mean(), values.std(ddof=1) / np.sqrt(len(values))
    line += f", Z({sector.name})/Z = {with_error(value, error)}"
    if not sector.holds_vacuum and value > 2 * error and vacuum > 0:
        energy = -np.log(value / vacuum / min(sector.multiplicities)) / T
        line += f", E = {with_error(energy, error / value / T)}"
    return line
