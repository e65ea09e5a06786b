"""What a user may choose of the standard method's fits."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FitChoice:
    """How the states of one sector are found at one beta. None leaves the choice to us."""

    gevp: tuple[int, int] | None = None
    window: tuple[int, int] | None = None  # the first and the last t
    operators: tuple[int | str, ...] | None = None  # places in, or shell patterns for, the labels
