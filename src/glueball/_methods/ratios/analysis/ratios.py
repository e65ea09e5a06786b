"""Ratios of partition functions from stored samples, and the energy that each gives."""

from dataclasses import dataclass, replace
from typing import ClassVar

from pyerrors import Obs

from glueball._fits.decay import effective_energy, energy_bound
from glueball._fits.scale import Scale
from glueball._fits.window import is_resolved, mass_systematic
from glueball._methods.ratios.analysis.replicas import Replicas
from glueball._methods.ratios.analysis.subtraction import Subtraction, analyse_subtraction
from glueball._statistics.doubts import Doubtful
from glueball._statistics.linear import Quality, analysed


@dataclass(frozen=True)
class Ratio(Doubtful):
    """Z^(sector)/Z on an L³×T lattice, and what follows from it.

    `over_vacuum` divides it by the ratio of the sector `vacuum`, and `energy` is
    -ln(over_vacuum/multiplicity)/T. If the ratio is compatible with zero, there is only `energy_bound`, which
    the energy exceeds. A sector that holds the vacuum has neither. With `flux`, the states wind round
    the box, and `mass` is no glueball's.

    `ratio` is the best estimate: that of the `subtraction` where it is used, and otherwise the `plain` one.
    `systematic` is how far heavier states may have lowered the energy. It needs an energy at another T, or
    an `upper_bound`: the tightest that subtraction gives for this sector and L, at any T. `agreement` is the
    χ² between folders, and `estimator` joins their estimators with "and" where they differ.
    """

    method: ClassVar[str] = "ratio"
    L: int
    T: int
    sector: str
    configs: int
    ratio: Obs
    vacuum: str
    multiplicity: int
    flux: bool
    over_vacuum: Obs | None = None
    energy: Obs | None = None
    energy_bound: float | None = None
    mass: Obs | None = None
    plain: Obs | None = None
    subtraction: Subtraction | None = None
    systematic: float | None = None
    agreement: Quality | None = None
    upper_bound: Obs | None = None
    estimator: str = ""
    _json = (
        "L T sector *ratio configs estimator vacuum over_vacuum folders=agreement plain remainder "
        "subtraction doubts"
    )

    @property
    def mass_systematic(self) -> float | None:
        """The systematic error of the mass, from that of the energy."""
        return mass_systematic(self.energy, self.mass, self.systematic)

    @property
    def is_subtracted(self) -> bool:
        """Whether `ratio` is the estimate with subtraction."""
        return bool(self.subtraction and self.subtraction.used)

    @property
    def remainder(self) -> Obs | None:
        """The part of the ratio that subtraction leaves to be sampled."""
        return self.subtraction.remainder if self.subtraction else None


def analyse_ratio(replicas: Replicas, vacuum_name: str, scale: Scale) -> Ratio:
    L, T, sector = replicas.L, replicas.T, replicas.sector
    vacuum = replicas.observable(lambda samples: samples.channel_ratio(sector.vacuum))
    multiplicity = min(sector.multiplicities)
    result = Ratio(
        L,
        T,
        sector.name,
        replicas.configs,
        replicas.observable(replicas.best),
        vacuum_name,
        multiplicity,
        sector.has_flux,
        estimator=replicas.estimator,
        plain=replicas.observable(lambda samples: samples.plain(sector)),
        subtraction=analyse_subtraction(replicas),
        agreement=replicas.agreement(replicas.best),
    )
    if sector.holds_vacuum or not is_resolved(vacuum):
        return result
    over_vacuum = analysed(result.ratio / vacuum)
    result = replace(result, over_vacuum=over_vacuum)
    if over_vacuum.dvalue == 0:
        return result
    if not is_resolved(over_vacuum):
        return replace(result, energy_bound=energy_bound(over_vacuum, T, multiplicity))
    energy = effective_energy(over_vacuum, T, multiplicity)
    return replace(result, energy=energy, mass=scale.mass(energy, sector, L))
