"""From squared forces to counts of states, and to energies."""

import math
from dataclasses import dataclass
from typing import ClassVar

from pyerrors import Obs
from scipy.optimize import brentq

from glueball._action import Action, OfAction
from glueball._fits.window import RESOLVED_SIGMAS, is_resolved
from glueball._interface.stored import Study, remembered
from glueball._methods.census.analysis.calibration import (
    LEAST_GAUGE_SCATTER,
    Calibration,
    Calibrator,
    calibrate,
    same_states,
)
from glueball._methods.census.analysis.channels import Measured, measure_channel
from glueball._methods.census.model import state_weight, weight_slope
from glueball._methods.census.samples import Survey, gather_surveys, ring_squares
from glueball._statistics.doubts import Doubtful
from glueball._statistics.linear import Quality, analysed
from glueball._statistics.pooling import worst_agreement
from glueball._symmetry.channel import Channel
from glueball._symmetry.sector import Sector

_LOWEST_ENERGY, _LARGEST_DECAY = 1e-3, 50.0  # E, and E·d
# Of the calibration. Two such errors are a factor of 400, and a looser bound says nothing.
_LARGEST_LOG_ERROR = 3


@dataclass(frozen=True)
class Count(Doubtful, OfAction):
    """What the census says of one sector. `states` and `energy` are approximate.

    Each has a systematic error, from the scatter of c and the windows of the standard energies, which the
    `Obs` leaves out. `energy` holds if the sector has `multiplicity` states of one energy and no others.
    No state of the sector lies below `energy_bound`, and `states` is below `states_bound`. Both allow for
    two of each error, and are given also where there is no signal for the number itself.
    `agreement` is the χ² between folders. What could not be determined is None.
    """

    method: ClassVar[str] = "census"
    action: Action
    L: int
    T: int
    slab: int
    sector: str
    flux: bool
    rings: int
    force_squared: Obs
    explained: Obs | None
    standard_energy: Obs | None
    c: Obs | None
    scatter: float | None
    states: Obs | None
    states_systematic: float | None
    multiplicity: int
    energy: Obs | None
    energy_systematic: float | None
    mass: Obs | None
    calibrators: tuple[Calibrator, ...]
    standard_energy_systematic: float | None = None
    agreement: Quality | None = None
    energy_bound: float | None = None
    states_bound: float | None = None
    _json = (
        "L T slab sector rings force_squared states states_systematic states_bound explained energy "
        "energy_systematic energy_bound multiplicity standard_energy standard_energy_systematic "
        "folders=agreement c scatter calibration=calibrators doubts"
    )


@remembered
def analyse_counts(study: Study) -> list[tuple[Survey, list[Count]]]:
    return [(survey, _counts(survey, study)) for survey in gather_surveys(study.runs)]


def _counts(survey: Survey, study: Study) -> list[Count]:
    measured: dict[Channel, Measured] = {}
    for channel in {c: None for sector in survey.sectors + survey.calibrators for c in sector.channels}:
        if not (found := measure_channel(survey, channel, study.analysis)):
            return []
        measured[channel] = found
    calibrators = tuple(_calibrator(s, measured[s.channels[0]], survey.slab) for s in survey.calibrators)
    return [_count(study, survey, sector, measured, calibrators) for sector in survey.sectors]


def _calibrator(sector: Sector, measured: Measured, slab: int) -> Calibrator:
    squared, energy = analysed(measured.squared), measured.energy
    c = None if energy is None else squared / (sector.channels[0].dimension * state_weight(energy, slab))
    c = None if c is None else analysed(c)
    return Calibrator(
        sector.name, squared, energy, c, measured.systematic, _window(measured, slab), measured.agreement
    )


def _window(measured: Measured, slab: int) -> float:
    """The relative systematic error of s(E), from that of the standard energy."""
    if measured.energy is None or measured.systematic is None:
        return 0.0
    return measured.systematic * weight_slope(measured.energy.value, slab)


def _calibration(survey: Survey, sector: Sector, calibrators: tuple[Calibrator, ...]) -> Calibration | None:
    """A sector that calibrated itself would count 1 whatever it held, so it is left out."""
    group = survey.runs[0].parameters.theory.group
    others = [
        calibrator
        for calibrator, own in zip(calibrators, survey.calibrators, strict=True)
        if calibrator.c is not None
        and not any(same_states(channel, own.channels[0], group) for channel in sector.channels)
    ]
    least = LEAST_GAUGE_SCATTER if group.centre > 1 else 0.0
    return calibrate([other.c for other in others], least, [other.window for other in others])


def _count(
    study: Study,
    survey: Survey,
    sector: Sector,
    measured: dict[Channel, Measured],
    calibrators: tuple[Calibrator, ...],
) -> Count:
    parts, slab = [measured[channel] for channel in sector.channels], survey.slab
    squared = analysed(sum(weight * measured[channel].squared for channel, weight in sector.terms))
    seen = is_resolved(squared)
    # The operators of a complement's channels would aim at the very states that it leaves out.
    aimed = all(weight == 1 for _, weight in sector.terms)
    known = [part.known for part in parts if aimed and part.known is not None]
    levels = [(part.energy.value, part) for part in parts if aimed and part.energy is not None]
    lowest = min(levels, key=lambda level: level[0])[1] if levels else None
    standard = lowest.energy if lowest else None
    multiplicity = min(sector.multiplicities, default=1)

    states = energy = states_systematic = energy_systematic = bound = states_bound = None
    if calibration := _calibration(survey, sector, calibrators):
        bound = _energy_of_weight(_ceiling(squared, multiplicity * calibration.c, calibration), slab)
        if lowest and standard is not None:
            one_state = analysed(calibration.c * state_weight(standard, slab))
            states_bound = _ceiling(squared, one_state, calibration)
            if seen and is_resolved(quotient := squared / one_state):
                relative = math.hypot(calibration.scatter, calibration.window, _window(lowest, slab))
                states, states_systematic = quotient, quotient.value * relative
        energy = _energy(squared / (multiplicity * calibration.c), slab) if seen else None
        if energy is not None:
            energy_systematic = math.hypot(calibration.scatter, calibration.window) / weight_slope(
                energy.value, slab
            )
    return Count(
        action=study.action,
        L=survey.L,
        T=survey.T,
        slab=slab,
        sector=sector.name,
        flux=sector.has_flux,
        rings=sum(len(ring_squares(run, sector)) for run in survey.runs),
        force_squared=squared,
        explained=analysed(sum(known) / squared) if known and seen else None,
        standard_energy=standard,
        c=calibration.c if calibration else None,
        scatter=calibration.scatter if calibration else None,
        states=states,
        states_systematic=states_systematic,
        multiplicity=multiplicity,
        energy=energy,
        energy_systematic=energy_systematic,
        mass=study.scale.mass(energy, sector, survey.L),
        calibrators=calibrators,
        standard_energy_systematic=lowest.systematic if lowest else None,
        agreement=worst_agreement(part.agreement for part in parts),
        energy_bound=bound,
        states_bound=states_bound,
    )


def _ceiling(squared: Obs, unit: Obs, calibration: Calibration) -> float | None:
    """The most that J/unit can be. Every state adds a positive term to J, so no part of it can be more."""
    error = math.hypot(analysed(unit).dvalue / unit.value, calibration.scatter, calibration.window)
    if error > _LARGEST_LOG_ERROR:
        return None
    most = max(squared.value, 0) + RESOLVED_SIGMAS * squared.dvalue
    return float(most / unit.value * math.exp(RESOLVED_SIGMAS * error))


def _energy(weight: Obs, slab: int) -> Obs | None:
    if (energy := _energy_of_weight(weight.value, slab)) is None:
        return None
    return analysed(energy - (weight / weight.value - 1) / weight_slope(energy, slab))


def _energy_of_weight(weight: float | None, slab: int) -> float | None:
    """None where noise has taken the weight beyond that of any energy which a lattice can show."""
    lowest, highest = _LOWEST_ENERGY, _LARGEST_DECAY / slab
    if weight is None or not state_weight(highest, slab) < weight < state_weight(lowest, slab):
        return None
    return float(brentq(lambda E: state_weight(E, slab) - weight, lowest, highest))
