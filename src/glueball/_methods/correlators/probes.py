"""The operators that correlators take as sources and insertions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

from glueball._errors import GlueballError
from glueball._operators.basis import OperatorBasis
from glueball._operators.irreducible import Label, Operators
from glueball._operators.orbit import Complex
from glueball._symmetry.channel import Channel
from glueball._symmetry.sector import Sector
from glueball._theories.protocol import Fields, Measurable


@dataclass(frozen=True)
class Probe:
    """A channel's operators: the simplest built-in one at each level, or all that the user's loops give."""

    theory: Measurable
    channel: Channel
    basis: OperatorBasis
    all_orientations: bool = False  # as further components

    @cached_property
    def labels(self) -> list[Label]:
        labels = self._operators.labels[self.channel]
        if self.basis.shapes:
            return labels
        return [label for label in labels if label._replace(level=labels[0].level) == labels[0]]

    def measure(self, fields: Fields) -> Complex:
        """Values [replica, t, operator, component]."""
        kept = [label in self.labels for label in self._operators.labels[self.channel]]
        return self._operators.measure(fields)[self.channel][:, :, kept]

    @cached_property
    def _operators(self) -> Operators:
        """Further shapes cost time, so they are measured only where the simplest gives no operator."""
        build = partial(self.theory.operators, [self.channel], all_orientations=self.all_orientations)
        if not self.basis.shapes:
            simplest = build(replace(self.basis, built_in="plaquette"))
            if simplest.labels[self.channel]:
                return simplest
        return build(self.basis)


def gaps(t: int) -> tuple[int, int]:
    """How far the source and the sink are from an insertion half-way, at the separation t."""
    return t // 2, t - t // 2


def source_basis(L: int, smearing: Sequence[int] | None, loops: Sequence[str]) -> OperatorBasis:
    """By default the sources are unsmeared, and at the middle level of the standard method."""
    levels = (0, OperatorBasis().levels_for(L)[1]) if smearing is None else tuple(smearing)
    return OperatorBasis(levels, built_in="none" if loops else "all", shapes=tuple(loops))


def probe_of(
    theory: Measurable, sector: Sector, basis: OperatorBasis, *, all_orientations: bool = False
) -> Probe:
    probe = Probe(theory, sector.channels[0], basis, all_orientations)
    if not probe.labels:
        kind = "none of the loops gives an" if basis.shapes else "this lattice has no built-in"
        raise GlueballError(f"{kind} operator for {sector.name!r}")
    return probe
