"""Another method's section, whose measurements ride on the ratios' lattices and are stored with them."""

from typing import Protocol, runtime_checkable

from glueball._interface.job import Arrays
from glueball._interface.parameters import Parameters
from glueball._methods.ratios.sampling.family import Family
from glueball._methods.ratios.subtraction.measure import Insertions
from glueball._methods.ratios.units import PassengerTuning, RatioTuning
from glueball._sampling.streams import Stream
from glueball._symmetry.group import Elements
from glueball._theories.protocol import Fields


@runtime_checkable
class Passenger(Protocol):
    def fewest_slabs(self, parameters: Parameters, T: int) -> int: ...

    def tune(self, parameters: Parameters, tuning: RatioTuning) -> PassengerTuning: ...

    def measure(
        self,
        parameters: Parameters,
        tuning: RatioTuning,
        families: list[Family],
        stream: Stream,
        lattices: Fields,
        closing: Elements | None = None,
    ) -> Arrays:
        """The lattices have T + 1 slices. If they were opened, `closing` takes the first to the last."""

    def subtracted_insertions(self, parameters: Parameters, tuning: RatioTuning) -> Insertions: ...


def passenger_of(parameters: Parameters) -> Passenger | None:
    return next((section for _, section in parameters if isinstance(section, Passenger)), None)
