"""What a work unit keeps of every configuration."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from glueball._interface.job import Arrays
from glueball._operators.orbit import Complex
from glueball._sampling.flowing import intervals_ending_at, measure_flow
from glueball._symmetry.channel import Channel
from glueball._theories.protocol import Fields, Sized

CHARGE = "charge"
SERIES_DTYPE = np.dtype(np.complex64)


def series_name(channel: Channel) -> str:
    return f"{channel} series"


@dataclass(frozen=True)
class Recording:
    """Without a `flow_time` it keeps no charge. A loop that resumes must hold `batches`."""

    theory: Sized
    flow_time: float | None
    batches: list[Arrays] = field(default_factory=list)

    def add(self, fields: Fields, values: Mapping[Channel, Complex], chains: int) -> None:
        """Both run through all the chains for one measurement after another."""
        kept: Arrays = {series_name(channel): own.astype(SERIES_DTYPE) for channel, own in values.items()}
        if self.flow_time is not None:
            kept[CHARGE] = measure_flow(self.theory, fields, intervals_ending_at(self.flow_time))[:, 1, -1]
        shape = len(fields) // chains, chains
        self.batches.append({name: own.reshape(*shape, *own.shape[1:]) for name, own in kept.items()})

    def arrays(self) -> Arrays:
        """Indexed [chain, measurement, ...]."""
        return {
            name: np.concatenate([batch[name] for batch in self.batches]).swapaxes(0, 1)
            for name in self.batches[0]
        }
