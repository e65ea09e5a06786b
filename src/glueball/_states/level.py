"""An energy level of the standard method, which other methods and the continuum limit take up."""

from dataclasses import dataclass, field
from typing import ClassVar

from pyerrors import Obs

from glueball._action import Action, OfAction
from glueball._display.columns import Column
from glueball._fits.window import mass_systematic
from glueball._states.fitting.windows import Fit
from glueball._statistics.doubts import Doubtful
from glueball._statistics.linear import Quality

LEVEL = Column("energy", systematic="systematic", below="upper_bound", missing=lambda _: "no signal")


@dataclass(frozen=True)
class Level(Doubtful, OfAction):
    """A state of the standard method; `state` 0 is the lowest above the vacuum.

    `energy` is from the `fit`, and `systematic` is its error from the heavier states and the windows.
    `effective[t]` is the effective energy between t and t + 1, which agrees with the fit from `t` on. With a
    signal only between 0 and 1 there is just `upper_bound`. With none at all, `floor` is what that first
    effective energy exceeds, which does not bound the true one.

    `samples` counts the Markov chains or files, and `agreement` is the χ² between folders.

    `overlap` is the state's part of its own operator's C(0), and `couplings` are that operator's correlations
    with those of the basis. With `blocking`, `pair_share` is the part of it which pairs of flux loops make
    up. Such states, with `pair` set, are numbered apart.

    Where folders with and without blocking measure one sector, the levels of one kind are `superseded`: they
    stay out of the summary and all that follows from it.
    """

    method: ClassVar[str] = "variational"
    L: int
    T: int
    sector: str
    flux: bool
    state: int
    effective: tuple[Obs, ...]
    t: int
    plateau: bool
    energy: Obs | None
    upper_bound: Obs | None
    floor: float | None
    mass: Obs | None
    systematic: float | None = None
    samples: int = 0
    agreement: Quality | None = None
    overlap: Obs | None = None
    blocking: bool = False
    pair_share: float | None = None
    pair: bool = False
    superseded: bool = False
    action: Action = field(kw_only=True)
    couplings: dict[str, float] = field(default_factory=dict, repr=False, compare=False)
    fit: Fit | None = field(default=None, repr=False)
    _faults: tuple[str, ...] = field(default=(), repr=False)
    _json = (
        "L T sector state energy upper_bound floor t plateau systematic fit overlap blocking superseded "
        "pair_share samples folders=agreement effective_energies=effective doubts"
    )

    @property
    def mass_systematic(self) -> float | None:
        """The systematic error of the mass, from that of the energy."""
        return mass_systematic(self.energy, self.mass, self.systematic)
