"""Which energies of one action measure its true anisotropy, and which measurement the results use."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from glueball._continuum.spacing import Measured, Spacing
from glueball._continuum.tension import EXACT, merit
from glueball._fits.anisotropy import Anisotropy, Moving, fit_anisotropy
from glueball._fits.scale import Scale
from glueball._interface.analysis import Analysis
from glueball._statistics.doubts import doubts_of
from glueball._symmetry.channel import ZERO, Vector, shortest
from glueball._symmetry.sector import Sector

_SOURCES = LOOP, GLUEBALL, FLOW = "flux loop", "glueball", "flow"
_FORECAST_ERROR = 0.05  # relative


def anisotropies(spacing: Spacing, analysis: Analysis) -> list[Anisotropy]:
    """The one in use is chosen by its box, then by its source, and then by its error."""
    scale = spacing.scale

    def rank(one: Anisotropy) -> tuple[bool, int, float]:
        usable = scale.holds_glueball(one.L, one.T) and not analysis.leaves_out(one.action, one.L, one.T)
        return usable, -_SOURCES.index(one.source), -one._total.dvalue

    found = list(_in_each_box(scale, spacing.measured)) + [
        Anisotropy(one.action, one.L, one.T, FLOW, one.anisotropy, None, doubts=one.doubts)
        for one in spacing.flows
        if one.anisotropy is not None
    ]
    best = max(found, key=rank, default=None)
    if best and best.source == FLOW:
        doubt = f"the anisotropy at {scale.label} is the flow's, and no error covers its lattice artefacts"
        found = [replace(one, doubts=(doubt, *one.doubts)) if one is best else one for one in found]
        best = max(found, key=rank)
    return [replace(one, used=one is best) for one in found]


def _in_each_box(scale: Scale, measured: Sequence[Measured]) -> Iterator[Anisotropy]:
    states: dict[tuple[int, str], dict[int, tuple[Vector, Measured]]] = defaultdict(dict)
    lowest = (one for one in measured if one.state == 0 and not one.pair and one.row.method in EXACT)
    for one in sorted((one for one in lowest if one.row.energy is not None), key=lambda one: merit(one.row)):
        if source := _source(one.sector):
            n = shortest(one.sector.channels[0].p or ZERO, one.row.L)
            states[one.row.L, source][sum(k**2 for k in n)] = n, one
    for (L, source), by_momentum in sorted(states.items()):
        momenta, rows = zip(*((n, one.row) for _, (n, one) in sorted(by_momentum.items())), strict=True)
        points = [
            Moving(tuple(2 * math.pi * k / L for k in n), row.energy, row.systematic or 0)
            for n, row in zip(momenta, rows, strict=True)
        ]
        if len(points) < 2 or not (fit := fit_anisotropy(points, extended=source == LOOP)):
            continue
        place = rows[0].action, L, min(row.T for row in rows), source
        found = Anisotropy(*place, *fit, tuple(row.sector for row in rows))
        miss = abs(found.measured.value - scale.xi) / math.hypot(
            found._total.dvalue, _FORECAST_ERROR * scale.xi
        )
        faults = {
            "has no window error": any(row.systematic is None for row in rows),
            f"is far from the expected {scale.xi:.2f}": scale.phases and miss > 2.5,
        }
        subject = f"the anisotropy at {scale.label} and L = {L}"
        own = (f"{subject} {text}" for text, holds in faults.items() if holds)
        yield replace(found, doubts=(*own, *doubts_of(rows)))


def _source(sector: Sector) -> str | None:
    """What its lightest state is, if that is one loop or the scalar glueball, as a whole in motion."""
    if not (channel := sector.lone_channel) or channel.e is None:
        return None
    p = channel.p or ZERO
    if any(k and e for k, e in zip(p, channel.e, strict=True)):
        return None  # a momentum along the loop excites it
    resting = replace(channel, p=channel.p and ZERO)
    if Sector(sector.name, ((resting, 1),)).is_flux_loop:
        return LOOP
    return GLUEBALL if resting.is_vacuum else None
