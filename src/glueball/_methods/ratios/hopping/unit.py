"""What a work unit stores: one family's ratios on the slabs of one thickness, for a whole group."""

import zlib

import numpy as np

from glueball._interface.job import Arrays
from glueball._methods.ratios.hopping.chain import hop_slabs
from glueball._methods.ratios.hopping.opening import open_lattices
from glueball._methods.ratios.samples import acceptance_name, opening_name, rest_name
from glueball._methods.ratios.sampling.family import Family
from glueball._methods.ratios.sampling.multilevel import tiles
from glueball._methods.ratios.subtraction.measure import source_terms
from glueball._methods.ratios.units import FamilyTuning, RatioTuning
from glueball._sampling.streams import Stream
from glueball._store.stages import Stages
from glueball._theories.protocol import Fields, Theory


def hopping_arrays(
    theory: Theory,
    tuned: RatioTuning,
    own: FamilyTuning,
    family: Family,
    fields: Fields,
    stream: Stream,
    stages: Stages,
) -> tuple[Arrays, int]:
    """With a checksum of the opened lattices. The same `stream` must open them for the other thicknesses."""
    plan, tiling, vacuum = own.plan, tuned.levels.outermost, family.channels[0]
    assert plan.opening
    opened = open_lattices(theory, family, plan.opening, fields, stream / "opening", stages)
    slabs = tiles(opened.lattices, tiling, own.thickness)
    hopped = hop_slabs(theory, family, plan, slabs, stream / "hops" / own.thickness, stages)

    # The last slab ends on an image of the first slice, so its ratio needs that element to close the ring.
    is_last = tuned.levels.places(own.thickness) == len(tiling) - 1
    closing = (opened.elements[:, None] * is_last[:, None]).reshape(len(slabs), -1)
    ratios = {str(channel): (channel, ratio) for channel, ratio in hopped.ratios.items()}
    for source in tuned.subtraction.sources if tuned.subtraction else ():
        if (channel := source.channel) in family.channels:
            rest = hopped.ratios[channel] - source_terms(theory, source, family, slabs)
            ratios[rest_name(channel)] = channel, rest

    arrays: Arrays = {
        "walks": np.full(len(slabs), plan.walks, np.int32),
        "log_weights": opened.log_weights.reshape(-1, 1).astype(np.float32),
        opening_name(vacuum): opened.weights,
        acceptance_name(vacuum, own.thickness): hopped.acceptance.reshape(len(fields), -1).astype(np.float32),
    }
    for name, (channel, ratio) in ratios.items():
        arrays[f"sum {name}"] = (plan.walks * ratio @ family.matrices(channel, closing)).astype(np.complex64)
    return arrays, zlib.crc32(opened.lattices.tobytes())
