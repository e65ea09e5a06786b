"""A whole run file, and the rules that hold between its sections."""

from typing import Self

from pydantic import model_validator

from glueball._errors import GlueballError
from glueball._interface.sections import Correlators, Ensemble, Lattice, Ratios, Section, Variational
from glueball._methods.correlators.plan import CorrelatorPlan, plan_correlators, source_basis
from glueball._symmetry.sector import Sector
from glueball._symmetry.spelling import parse_sector
from glueball._theories.protocol import Theory


class RunFile(Section):
    lattice: Lattice
    ratios: Ratios | None = None
    variational: Variational | None = None
    correlators: Correlators | None = None
    ensemble: Ensemble = Ensemble()

    @model_validator(mode="after")
    def _sections_agree(self) -> Self:
        if self.correlators and not self.ratios:
            raise GlueballError("[correlators] takes its projectors from a [ratios] section: add one")
        if not (self.ratios or self.variational):
            raise GlueballError("nothing to compute: add a [ratios] or a [variational] section")
        if self.ratios:
            self.ratios.check(self.theory.group, self.lattice.T)
            self.sectors(self.ratios)
        if self.variational:
            self.theory.operators([], self.variational.basis())
            for sector in self.sectors(self.variational):
                if len(sector.terms) > 1:
                    raise GlueballError(
                        f"[variational] takes no unions or complements, such as {sector.name!r}"
                    )
        self.correlator_plans(max(self.lattice.T))
        self._check_ensemble()
        return self

    def _check_ensemble(self) -> None:
        times = {*self.lattice.T, self.variational_T}
        if (self.ensemble.files or self.ensemble.save) and self.lattice.theory == "scalar":
            raise GlueballError("[ensemble] holds gauge fields, so it does not go with the scalar theory")
        if self.ensemble.files and len(times) > 1:
            raise GlueballError("[ensemble] files have one time extent, so every T must be the same")
        if self.ensemble.save == "openqcd" and any(size % 2 for size in (self.lattice.L, *times)):
            raise GlueballError('[ensemble] save = "openqcd" needs L and T to be even')

    @property
    def theory(self) -> Theory:
        return self.lattice.build()

    @property
    def variational_T(self) -> int:
        return (self.variational and self.variational.T) or max(self.lattice.T)

    def sectors(self, section: Ratios | Variational | Correlators | None) -> list[Sector]:
        return [parse_sector(name, self.theory.group) for name in section.sectors or ()] if section else []

    def correlator_plans(self, T: int) -> list[CorrelatorPlan]:
        """Shorter lattices leave out what does not fit on them. The longest must hold everything."""
        if not (self.correlators and self.ratios):
            return []
        wanted, slabs = self.correlators, T // (self.ratios.slabs or [T])[-1]
        insertions = ["A1++"] if wanted.insertions is None else wanted.insertions
        needed, kind = (3, "three") if wanted.insertions else (2, "two")
        try:
            if slabs < needed and max(self.lattice.T) == T:
                raise GlueballError(
                    f"{kind}-point functions need T to hold {needed} or more of the thickest [ratios] slabs, "
                    f"but T = {T} holds {slabs}"
                )
            basis = source_basis(self.lattice.L, wanted.smearing, wanted.loops)
            plans = plan_correlators(
                self.theory,
                self.sectors(self.ratios),
                self.sectors(wanted),
                basis,
                insertions if slabs > 2 else [],
            )
        except GlueballError as error:
            raise GlueballError(f"[correlators] {error}") from None
        return plans if slabs > 1 else []
