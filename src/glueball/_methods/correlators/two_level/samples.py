"""A folder's chains, and the connected correlators that their products give."""

from dataclasses import dataclass

import numpy as np

from glueball._interface.job import Arrays, job_name, stored_tuning, stored_units
from glueball._interface.stored import StoredRun, remembered
from glueball._methods.matrix_elements.job import MatrixElementJob
from glueball._methods.matrix_elements.sampling import Real
from glueball._methods.matrix_elements.settings import MatrixElements


@dataclass(frozen=True)
class Chains:
    """The first axis of every array runs over them."""

    arrays: Arrays
    count: int
    measurements: int  # on each
    sub_averages: int


@remembered
def stored_chains(run: StoredRun) -> dict[int, Chains]:
    """By time extent, for those that have any."""
    found = {}
    for T in run.parameters.lattice.T if run.parameters.section(MatrixElements) else ():
        job = job_name(MatrixElementJob.method, T)
        units = [record.arrays for record in stored_units(run.folder, job).values()]
        if units and (tuning := stored_tuning(run.folder, job)):
            arrays = {name: np.concatenate([unit[name] for unit in units]) for name in units[0]}
            count = len(next(iter(arrays.values())))
            found[T] = Chains(arrays, count, tuning["measurements"], tuning["sub_averages"])
    return found


def connected(products: Real, *, has_vacuum_value: bool) -> Real:
    """From `sample_products`, samples [chain, insertion, t, operator] with the vacuum values taken out.

    They are linearised about the means, so that their scatter holds the errors of those values too.
    """
    own, mixed, constant = (
        np.einsum("...aa->...a", products)[..., :-1],
        products[..., :-1, -1],
        products[..., -1:, -1],
    )
    value = mixed[:, 0].mean(axis=0) * has_vacuum_value
    own, mixed = own - 2 * value * mixed + value**2 * constant, mixed - value * constant
    background = constant[:, 1:].mean(axis=0)
    three = own[:, 1:] - background * own[:, :1] - (constant[:, 1:] - background) * own[:, :1].mean(axis=0)
    if has_vacuum_value:
        three -= 2 * mixed[:, :1] * mixed[:, 1:].mean(axis=0)
    return np.concatenate([own[:, :1], three], axis=1)
