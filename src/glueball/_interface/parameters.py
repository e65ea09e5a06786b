"""A run file as a method sees it: the shared sections by name, and any method's by its class."""

from typing import Any, TypeVar

from pydantic import ValidationInfo, field_validator

from glueball._action import Action, Foreign, FreeScalar
from glueball._interface.sections import Ensemble, Lattice, Section
from glueball._symmetry.sector import Sector
from glueball._symmetry.spelling import parse_sector
from glueball._theories.gauge.theory import YangMills
from glueball._theories.protocol import Theory
from glueball._theories.scalar.theory import ScalarField

Kind = TypeVar("Kind")


class Parameters(Section):
    lattice: Lattice
    ensemble: Ensemble = Ensemble()

    @field_validator("*")
    @classmethod
    def _spelled_for_the_group(cls, section: Any, info: ValidationInfo) -> Any:
        lattice = info.data.get("lattice")
        return section.for_group(lattice.group) if lattice and isinstance(section, Section) else section

    @property
    def action(self) -> Action:
        lattice, kind = self.lattice, self.ensemble.other_action
        return Foreign(lattice.beta, lattice.colours, kind) if lattice.beta and kind else lattice.own_action

    @property
    def theory(self) -> Theory:
        action, lattice = self.action, self.lattice
        if isinstance(action, FreeScalar):
            return ScalarField(action, lattice.L)
        return YangMills(action, lattice.L, lattice.precision)

    def section(self, kind: type[Kind]) -> Kind | None:
        return next((section for _, section in self if isinstance(section, kind)), None)

    def required(self, kind: type[Kind]) -> Kind:
        section = self.section(kind)
        assert section is not None
        return section

    def sectors(self, section: Section | None) -> list[Sector]:
        """Those that the section lists under its key `sectors`, if it has one."""
        return [parse_sector(name, self.lattice.group) for name in getattr(section, "sectors", None) or ()]
