"""The names of the arrays that a work unit stores (docs/run-folder.md)."""

from glueball._symmetry.channel import Channel


def orbit_name(vacuum: Channel | str) -> str:
    return f"orbit weight {vacuum}"


def opening_name(vacuum: Channel | str) -> str:
    return f"opening weight {vacuum}"


def acceptance_name(vacuum: Channel | str, thickness: int) -> str:
    return f"acceptance {thickness} {vacuum}"


def rest_name(channel: Channel) -> str:
    """Of what subtraction leaves of a slab's estimate."""
    return f"rest {channel}"
