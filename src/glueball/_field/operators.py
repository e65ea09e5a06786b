"""The standard method's operators on one field."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glueball._action import GaugeAction
from glueball._arguments import between, flag, plain, whole
from glueball._errors import GlueballError
from glueball._operators.basis import OperatorBasis
from glueball._symmetry.group import SymmetryGroup
from glueball._symmetry.spelling import parse_sector
from glueball._theories.gauge.grades import chosen_grade
from glueball._theories.gauge.operators import gauge_operators


class SliceOperators(NamedTuple):
    """`values` is [t, operator, component], and `labels` names each operator."""

    labels: list[str]
    values: NDArray[np.complex128]


def chosen_basis(
    group: SymmetryGroup,
    action: GaugeAction | None,
    blocking: bool | None,
    smearing: int | Sequence[int] | None,
    alpha: float,
    loops: str | Sequence[str],
) -> OperatorBasis:
    """The one that these keys give in `[variational]`."""
    levels = None if smearing is None else tuple(whole("smearing", n, 0, 1001) for n in _listed(smearing))
    if not all(isinstance(loop, str) for loop in _listed(loops)):
        raise GlueballError(f'loops are strings of steps such as "+x+y-x-y", not {loops!r:.80}')
    wanted = None if blocking is None else flag("blocking", blocking)
    grade = chosen_grade(action, group, wanted, own_smearing=levels is not None)
    return OperatorBasis(levels, between("alpha", alpha, 0, 1), shapes=tuple(_listed(loops)), blocking=grade)


def slice_operators(links: NDArray, group: SymmetryGroup, name: str, basis: OperatorBasis) -> SliceOperators:
    if not isinstance(name, str):
        raise GlueballError(f"a sector is a text such as 'A1++', not {name!r}")
    if len((sector := parse_sector(name, group)).terms) > 1:
        raise GlueballError(f"{name!r} is a union or a complement: ask for one irrep or momentum at a time")
    channel = sector.channels[0]
    operators = gauge_operators(group, (channel,), basis, True)
    if not (labels := operators.labels[channel]):
        raise GlueballError(f"the sector {name!r} has no operator on this lattice")
    return SliceOperators(list(map(str, labels)), operators.measure(links[None])[channel][0])


def _listed(value: object) -> list:
    return entries if isinstance(entries := plain(value), list) else [entries]
