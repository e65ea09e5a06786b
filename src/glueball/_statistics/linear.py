"""The errors of observables and of their linear combinations, and the quality of a fit."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from glueball._statistics.samples import Independent

if TYPE_CHECKING:
    from pyerrors import Obs

_WINDOW = 2.0  # the S of the Γ-method, as pyerrors has it by default


@dataclass(frozen=True)
class Quality:
    chi2: float
    dof: int
    _json = "chi2_dof dof p_value"

    @property
    def chi2_dof(self) -> float | None:
        return self.chi2 / self.dof if self.dof else None

    @property
    def p_value(self) -> float | None:
        """The chance of a larger χ² if the model is right."""
        from scipy.special import chdtrc

        return float(chdtrc(self.dof, self.chi2)) if self.dof else None


def analysed(quantity: Obs) -> Obs:
    """The same `Obs` with its error, whatever pyerrors' global settings. An analysis that it has is kept."""
    if hasattr(quantity, "e_dvalue"):
        return quantity
    independent = {name.partition("|")[0] for name in quantity.names if isinstance(name, Independent)}
    chains = set(quantity.mc_names) - independent
    quantity.gamma_method(S=_WINDOW if chains else 0, tau_exp=0)
    if chains and independent:
        # One call takes one S for all ensembles, so the shares of the chains are carried over to a second.
        windowed = {name: (quantity.e_dvalue[name], quantity.e_ddvalue[name]) for name in chains}
        quantity.gamma_method(S=0, tau_exp=0)
        errors, blurs = quantity.e_dvalue, quantity.e_ddvalue
        for name in chains:
            errors[name], blurs[name] = windowed[name]
        quantity._dvalue = total = math.hypot(*errors.values())
        quantity.ddvalue = total and math.hypot(*(errors[name] * blurs[name] for name in errors)) / total
    return quantity


def combine(coefficients: NDArray[np.float64], data: Sequence[Obs]) -> Obs:
    from pyerrors import derived_observable

    return analysed(derived_observable(lambda x, **_: coefficients @ x, list(data), man_grad=coefficients))
