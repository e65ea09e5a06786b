"""What a work unit keeps of its configurations, beside their correlators."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from glueball._device import device
from glueball._interface.job import Arrays
from glueball._operators.orbit import Complex
from glueball._sampling.flowing import charges_at
from glueball._symmetry.channel import Channel
from glueball._theories.gauge.theory import YangMills
from glueball._theories.protocol import Fields, Sized

CHARGE, PLAQUETTE, SPATIAL = "charge", "plaquette", "spatial plaquette"
SERIES_DTYPE = np.dtype(np.complex64)
_BATCHES_PER_PLAQUETTE = 4


def series_name(channel: Channel) -> str:
    return f"{channel} series"


@dataclass(frozen=True)
class Recording:
    """The time series. Without a `flow_time` it keeps no charge."""

    theory: Sized
    flow_time: float | None
    batches: list[Arrays] = field(default_factory=list)

    def add(self, fields: Fields, values: Mapping[Channel, Complex], chains: int) -> None:
        kept: Arrays = {
            series_name(channel): device().to_host(own).astype(SERIES_DTYPE)
            for channel, own in values.items()
        }
        if self.flow_time is not None:
            kept[CHARGE] = charges_at(self.theory, fields, self.flow_time)
        shape = len(fields) // chains, chains
        self.batches.append({name: own.reshape(*shape, *own.shape[1:]) for name, own in kept.items()})

    def arrays(self) -> Arrays:
        """Indexed [chain, measurement, ...]."""
        return {
            name: np.concatenate([batch[name] for batch in self.batches]).swapaxes(0, 1)
            for name in self.batches[0]
        }


@dataclass(frozen=True)
class MeanPlaquette:
    """Of each chain, from some of its configurations."""

    theory: YangMills
    batches: list[np.ndarray] = field(default_factory=list)

    def add(self, fields: Fields, values: Mapping[Channel, Complex], chains: int) -> None:
        skipped = len(self.batches) % _BATCHES_PER_PLAQUETTE
        self.batches.append(np.empty(0) if skipped else self.theory.plaquettes(fields).reshape(-1, chains, 2))

    def arrays(self) -> Arrays:
        both = np.concatenate(self.batches[::_BATCHES_PER_PLAQUETTE])
        return {PLAQUETTE: both.mean(axis=2).mean(axis=0), SPATIAL: both[..., 0].mean(axis=0)}
