"""The names of the arrays that a work unit stores (docs/reference/formats.md)."""

from glueball._symmetry.channel import Channel

DRAW_WEIGHT = "guide weight"


def sum_name(estimate: str) -> str:
    """An estimate is named by its channel, or by `rest_name`."""
    return f"sum {estimate}"


def squares_name(estimate: str) -> str:
    return f"squares {estimate}"


def offset_name(channel: Channel) -> str:
    return "guide vacuum" if channel.is_vacuum else f"guide {channel}"


def orbit_name(vacuum: Channel | str) -> str:
    return f"orbit weight {vacuum}"


def opening_name(vacuum: Channel | str) -> str:
    return f"opening weight {vacuum}"


def acceptance_name(vacuum: Channel | str, thickness: int) -> str:
    return f"acceptance {thickness} {vacuum}"


def rest_name(channel: Channel) -> str:
    """Of what subtraction leaves of a slab's estimate."""
    return f"rest {channel}"
