"""Warnings that the lattices of a report do not show the glueballs of a large, cold volume."""

import math
from collections.abc import Iterator, Sequence

from glueball._display.marks import reasons
from glueball._fits.box import box_doubts, flux_pair_warning
from glueball._interface.reporter import Energy
from glueball._interface.stored import Study
from glueball._runs.runfile import lattices_of
from glueball._statistics.doubts import Doubt
from glueball._symmetry.channel import ZERO
from glueball._symmetry.sector import Sector
from glueball._symmetry.spelling import parse_sector


def lattice_doubts(study: Study, rows: Sequence[Energy]) -> Iterator[Doubt]:
    """Where the scale knows nothing of the action, only a measured flux loop tells anything of the box."""
    times = [T for run in study.runs for _, T in lattices_of(run.parameters)]
    colours = study.runs[0].parameters.lattice.colours
    yield from box_doubts(study.scale, [run.L for run in study.runs], times)
    # A method may measure sectors that its run file does not list.
    groups = {run.L: run.parameters.theory.group for run in study.runs}
    masses = [
        (
            row,
            parse_sector(row.sector, groups[row.L]),
            float((row.energy if row.mass is None else row.mass).value),
        )
        for row in rows
        if row.energy is not None
    ]
    if (anisotropy := study.anisotropy) and anisotropy.doubts:
        text = f"moving states have their masses from an anisotropy in doubt: {reasons(anisotropy.doubts)}"
        moving = (
            row
            for row, sector, _ in masses
            if study.scale.sector_momentum_squared(sector, row.L) and not sector.has_flux
        )
        yield from (Doubt(text, L=row.L, sector=row.sector) for row in moving)
    warned: dict[str, str] = {}
    for row, sector, mass in masses:
        loops = [loop for other, kind, loop in masses if other.L == row.L and kind.is_flux_loop and loop > 0]
        loop = min(loops, default=study.scale.flux_loop_energy(row.L))
        if not loop or sector.has_flux:
            continue
        place = f"{row.sector} at L = {row.L}"
        momentum = 0 if _holds_resting_pair(sector) else math.sqrt(study.scale.momentum_squared([1], row.L))
        if warning := flux_pair_warning(
            place, mass, loop, measured=bool(loops), colours=colours, momentum=momentum
        ):
            method = row.method.removesuffix(" (approximate)")
            yield Doubt(warned.setdefault(place, warning), method=method, L=row.L, sector=row.sector)


def _holds_resting_pair(sector: Sector) -> bool:
    """Of the irreps at rest, only A1++ and E++ do. Any other kind of sector is taken to."""
    channel = sector.lone_channel
    if not (channel and channel.irrep and channel.p == ZERO):
        return True
    return channel.irrep in ("A1", "E") and -1 not in (channel.P, channel.C)
