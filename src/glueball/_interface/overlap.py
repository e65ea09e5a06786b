"""Whether two run folders were measured on the same gauge fields, whatever files held them."""

import math

import numpy as np

from glueball._interface.stored import StoredRun

# The monitors are gauge-invariant averages, which rounding and reunitarising the links move by less.
_TOLERANCE = 1e-5
_LEAST_SPREAD = 1e-4  # stands in where the configurations are too few to show their own
_FALSE_ALARM_RATE = 1e-5


def share_configurations(first: StoredRun, second: StoredRun) -> bool:
    """Also where one of them saved the files that the other read: every folder stores its monitors."""
    if first.fingerprints & second.fingerprints:
        return True
    if first.L != second.L or not (first.parameters.ensemble.files or second.parameters.ensemble.files):
        return False
    from scipy.spatial import KDTree
    from scipy.special import gammainc

    mine, theirs = _monitored(first), _monitored(second)
    if not (mine and theirs):
        return False
    names = sorted(name for name in mine[0].keys() & theirs[0].keys() if name.startswith("monitor "))
    a, b = (_rows(units, names) for units in (mine, theirs))
    matches = np.sum(KDTree(b).query(a, p=np.inf)[0] <= _TOLERANCE)
    # Among many configurations of a large lattice a few agree by chance, and their number is Poisson's.
    spreads = np.maximum(np.concatenate([a, b]).std(axis=0), _LEAST_SPREAD)
    by_chance = len(a) * len(b) * np.prod(_TOLERANCE / (math.sqrt(math.pi) * spreads))
    return bool(matches and gammainc(matches, by_chance) < _FALSE_ALARM_RATE)


def _monitored(run: StoredRun) -> list[dict[str, np.ndarray]]:
    records = (record for job in run.folder.records.values() for record in job.values())
    return [record.arrays for record in records if "monitor plaquette" in record.arrays]


def _rows(units: list[dict[str, np.ndarray]], names: list[str]) -> np.ndarray:
    """One for each distinct configuration."""
    rows = [np.column_stack([unit[name] for name in names]) for unit in units if unit.keys() >= set(names)]
    return np.unique(np.concatenate(rows), axis=0)
