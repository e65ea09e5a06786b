"""The scale in whose units masses are quoted, √σ, 1/r0 or 1/√t0: its names, and its size in GeV."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from glueball._continuum.published import Spectrum, spectra
from glueball._fits.scale import HBAR_C_GEV_FM, OTHER_R0_FM, R0_TIMES_SCALE, published_gev_gap
from glueball._interface.analysis import Analysis
from glueball._statistics.notation import with_error

Measurement = tuple[float, float]  # a value and its error


class Words(NamedTuple):
    """For the scale, for a mass and a² in its units, and for those two in the JSON."""

    energy: str
    mass: str
    a2: str
    mass_key: str
    a2_key: str
    noun: str
    needs: str


WORDS = {
    "sqrt_sigma": Words(
        *("sqrt(sigma)", "M/sqrt(sigma)", "a^2 sigma", "over_sqrt_sigma", "a2_sigma", "string tension"),
        "an energy for the flux loop p=0,0,0 e=1,0,0, and a bound will not do",
    ),
    "r0": Words(
        *("1/r0", "M r0", "a^2/r0^2", "times_r0", "a2_over_r0_squared", "scale r0"),
        "the published formula, which holds for Wilson's action in SU(3) from beta = 5.7 to 6.92",
    ),
    "t0": Words(
        *("1/sqrt(t0)", "M sqrt(t0)", "a^2/t0", "times_sqrt_t0", "a2_over_t0", "scale t0"),
        "a run with [flow] at that beta that reaches t0",
    ),
}


@dataclass(frozen=True)
class Unit:
    """The scale of `analysis`."""

    analysis: Analysis
    colours: int = 3

    @property
    def scale(self) -> str:
        return self.analysis.scale

    @property
    def words(self) -> Words:
        return WORDS[self.scale]

    @property
    def gev(self) -> float:
        """√σ, 1/r0 or 1/√t0 in GeV."""
        return R0_TIMES_SCALE[self.scale][0] * HBAR_C_GEV_FM / self.analysis.sommer_fm

    def in_gev(self, value: float, error: float) -> Measurement:
        """The size that the user gave is a convention, but the published ratios to it have errors."""
        return value * self.gev, self.gev * math.hypot(
            error, value * self._error_from(self.analysis.sized_by)
        )

    @property
    def spectra(self) -> list[Spectrum]:
        """The published ones in this unit, with total errors. The scales' ratios are known in SU(3) only."""
        return [
            self._converted(one)
            for one in spectra(self.colours)
            if self.colours == 3 or one.scale == self.scale
        ]

    def _converted(self, spectrum: Spectrum) -> Spectrum:
        factor = R0_TIMES_SCALE[spectrum.scale][0] / R0_TIMES_SCALE[self.scale][0]
        relative = math.hypot(self._error_from(spectrum.scale), spectrum.common_error)
        masses = {
            state: (factor * value, factor * math.hypot(error, relative * value))
            for state, (value, error) in spectrum.masses.items()
        }
        return spectrum._replace(masses=masses)

    def _error_from(self, other: str) -> float:
        """The relative error of the published ratios that lead from that scale to this one."""
        ratios = (R0_TIMES_SCALE[scale] for scale in {self.scale} ^ {other})
        return math.hypot(*(error / value for value, error in ratios))

    def ratios_to(self, other: str) -> str:
        """The published ratios that lead from that scale to this one. Empty if they are the same."""
        names = {"sqrt_sigma": "r0 sqrt(sigma)", "t0": "r0/sqrt(t0)"}
        used = [scale for scale in names if scale in {self.scale} ^ {other}]
        return " and ".join(f"{names[scale]} = {with_error(*R0_TIMES_SCALE[scale])}" for scale in used)

    @property
    def size(self) -> str:
        """The convention that sets the GeV."""
        if gev := self.analysis.sqrt_sigma_gev:
            return f"sqrt(sigma) = {gev:g} GeV"
        if fm := self.analysis.sqrt_t0_fm:
            return f"sqrt(t0) = {fm:g} fm"
        return f"r0 = {self.analysis.sommer_fm:g} fm"

    @property
    def their_gev(self) -> str:
        """How the published GeV differ from ours. Empty if they do not."""
        if self.colours != 3 or not (how := published_gev_gap(self.analysis.sommer_fm)):
            return ""
        return f"Athenodorou and Teper take r0 = {OTHER_R0_FM} fm, so their GeV are {how}."

    @property
    def gev_note(self) -> str:
        source = self.size
        if ratios := self.ratios_to(self.analysis.sized_by):
            gev = with_error(*self.in_gev(1, 0))
            source = f"{self.words.energy} = {gev} GeV, from {ratios} in SU(3) and {source}"
        remark = self.their_gev if self.colours == 3 else f"For SU({self.colours}) that is only a convention."
        return f"GeV take {source}. {remark}".strip()
