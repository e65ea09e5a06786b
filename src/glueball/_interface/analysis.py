"""The user's own choices for a report (docs/how-to/analysis.md). They need no new samples."""

import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, NamedTuple, Self, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from glueball._action import Action
from glueball._arguments import is_whole
from glueball._errors import GlueballError
from glueball._fits.choice import FitChoice
from glueball._fits.scale import HBAR_C_GEV_FM, R0_FM, R0_TIMES_SCALE
from glueball._interface.sections import (
    ActionKey,
    Anisotropy,
    Distinct,
    Extent,
    Listed,
    Numeric,
    Positive,
    Section,
)
from glueball._symmetry.group import SymmetryGroup
from glueball._symmetry.sector import Sector
from glueball._symmetry.spelling import parse_sector

ALL = "all"
AT_ONE_BETA = "the choices for one beta go under [[fits.at]], after a line such as beta = 6.0"
AT_NEEDS_A_BETA = f"each [[fits.at]] is a table with a beta, an xi or an action: {AT_ONE_BETA}"
FIT_KEYS = ("gevp", "window", "operators")
# For each scale, the key that gives its size.
SIZE_KEYS = {"sqrt_sigma": "sqrt_sigma_gev", "r0": "r0_fm", "t0": "sqrt_t0_fm"}
_SYMBOLS = {"sqrt_sigma": "sqrt(sigma)", "r0": "r0", "t0": "sqrt(t0)"}

Value = TypeVar("Value")


def _pair(value: Any) -> Any:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError("it should be two times, as in [1, 2]")
    return value


def _rising(times: tuple[int, int]) -> tuple[int, int]:
    if times[0] >= times[1]:
        raise ValueError("the first time must come before the second")
    return times


def _operator(value: Any) -> int | str:
    if isinstance(value, str):
        return value.strip()
    if not is_whole(value) or value < 0:
        raise ValueError('an operator is its place from 0 up, or its label, in which "*" is any text')
    return int(value)


def _by_sector(value: Any) -> Any:
    if not isinstance(value, Mapping):
        return {ALL: value}
    if any(re.fullmatch(r"(?i)(beta\W*)?[0-9.]*", str(name)) for name in value):
        raise ValueError("its keys are sectors, and the choices for one beta go under [[fits.at]]")
    return {ALL if str(name).strip().lower() == ALL else name: one for name, one in value.items()}


def _term(value: Any) -> Any:
    power = re.fullmatch(r"a(?:\^|\*\*)?([246])", re.sub(r"[\s${}]", "", str(value).translate(_RAISED)))
    if not power:
        raise ValueError('a term is "a^2", "a^4" or "a^6"')
    return f"a^{power[1]}"


def _scale(value: Any) -> Any:
    name = re.sub(r"sqrt|[\s_\\(){}$√]", "", str(value).lower().replace("σ", "sigma").replace("₀", "0"))
    return {"sigma": "sqrt_sigma", "r0": "r0", "t0": "t0"}.get(name, value)


_RAISED = str.maketrans("A²⁴⁶", "a246")
_FEW = Field(max_length=64)
_Time = Annotated[int, Field(ge=0, le=4096), Numeric]
_Times = Annotated[tuple[_Time, _Time], BeforeValidator(_pair), AfterValidator(_rising)]
_Operators = Annotated[
    tuple[Annotated[int | str, BeforeValidator(_operator)], ...],
    Field(min_length=1, max_length=1024),
    Listed,
    Distinct,
]
_BySector = Annotated[dict[str, Value], _FEW, BeforeValidator(_by_sector)]


class Among(NamedTuple):
    """Some of a report's actions. None stands for any value."""

    beta: float | None = None
    xi: float | None = None
    action: str | None = None

    def holds(self, action: Action) -> bool:
        own = action.beta, action.known_xi, action.key
        return all(wanted in (None, value) for wanted, value in zip(self, own, strict=True))

    @property
    def label(self) -> str:
        return ", ".join(f"{key} = {value!r}" for key, value in self._asdict().items() if value is not None)


class Rule(NamedTuple):
    """One value of one key of [fits]."""

    key: str
    among: Among
    sector: str
    value: Any

    @property
    def label(self) -> str:
        if self.key == "operators":
            choice = f"the operators {', '.join(map(str, self.value))}"
        else:
            choice = {"gevp": "the GEVP at t = {} and {}", "window": "the window t = {} to {}"}[self.key]
            choice = choice.format(*self.value)
        sector = "" if self.sector == ALL else f" for {self.sector}"
        return choice + sector + (self.among.label and f" at {self.among.label}")


class Fits(Section):
    gevp: _BySector[_Times] = Field(default_factory=dict)
    window: _BySector[_Times] = Field(default_factory=dict)
    operators: _BySector[_Operators] = Field(default_factory=dict)


class FitsAt(Fits):
    beta: Annotated[tuple[Positive, ...], Field(min_length=1, max_length=64), Listed, Distinct] = ()
    xi: Anisotropy | None = None
    action: ActionKey | None = None

    @model_validator(mode="after")
    def _chooses_something(self) -> Self:
        if not (self.beta or self.xi or self.action):
            raise GlueballError(AT_NEEDS_A_BETA)
        if not any(getattr(self, key) for key in FIT_KEYS):
            raise GlueballError(f"[[fits.at]] has only its beta: add one of {', '.join(FIT_KEYS)}")
        return self


class LeftOut(Section):
    beta: Positive | None = None
    xi: Anisotropy | None = None
    action: ActionKey | None = None
    L: Extent | None = None
    T: Extent | None = None

    @model_validator(mode="before")
    @classmethod
    def _a_number_is_a_beta(cls, value: Any) -> Any:
        if isinstance(value, list):
            raise ValueError("a lattice is written as in { beta = 5.9, L = 12 }")
        return value if isinstance(value, Mapping) else {"beta": value}

    @model_validator(mode="after")
    def _names_an_action(self) -> Self:
        if not any(self.among):
            raise GlueballError(
                "[continuum] without needs the beta of each lattice, as in { beta = 5.9, L = 12 }, "
                "or its xi or action"
            )
        return self

    @property
    def among(self) -> Among:
        return Among(self.beta, self.xi, self.action)

    def holds(self, action: Action, L: int, T: int | None) -> bool:
        return self.among.holds(action) and self.L in (None, L) and self.T in (None, T)

    @property
    def label(self) -> str:
        return ", ".join(f"{key} = {value!r}" for key, value in self if value is not None)


class Analysis(Fits):
    """Its fields are the keywords of `glueball.report`."""

    at: Annotated[tuple[FitsAt, ...], _FEW, Listed] = ()
    terms: Annotated[
        tuple[Annotated[str, BeforeValidator(_term)], ...],
        _FEW,
        Listed,
        Distinct,
        AfterValidator(lambda terms: tuple(sorted(terms))),
    ] = ("a^2",)
    scale: Annotated[Literal["sqrt_sigma", "r0", "t0"], BeforeValidator(_scale)] = "sqrt_sigma"
    without: Annotated[tuple[LeftOut, ...], _FEW, Listed] = ()
    # The ranges are wide, but shut out a value in MeV or in 1/GeV.
    sqrt_sigma_gev: Annotated[float, Field(ge=0.1, le=2), Numeric] | None = None
    r0_fm: Annotated[float, Field(ge=0.1, le=2), Numeric] | None = None
    sqrt_t0_fm: Annotated[float, Field(ge=0.03, le=0.6), Numeric] | None = None

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if len(given := [key for key in SIZE_KEYS.values() if getattr(self, key)]) > 1:
            raise GlueballError(f"{given[0]} and {given[1]} each set the GeV of the whole report: give one")
        return self

    @property
    def given(self) -> set[str]:
        """The keys that the user set. An empty list chooses nothing, except for `terms`."""
        return {key for key in self.model_fields_set if getattr(self, key) or key == "terms"}

    @property
    def notes(self) -> tuple[str, ...]:
        """The choices in words, or nothing if all are the defaults."""
        texts = {
            "terms": f"the continuum fit to {' + '.join(['a constant', *self.terms])}",
            "scale": f"the scale {_SYMBOLS[self.scale]}",
            "without": f"the continuum fit without {' and '.join(one.label for one in self.without)}",
        }
        for scale, key in SIZE_KEYS.items():
            texts[key] = f"{_SYMBOLS[scale]} = {getattr(self, key)} {'GeV' if key.endswith('gev') else 'fm'}"
        chosen = [*(rule.label for rule in self.rules), *(texts[key] for key in texts if key in self.given)]
        cut = " A window stops at the last measured t." * any(rule.key == "window" for rule in self.rules)
        return (f"Chosen for this analysis: {'; '.join(chosen)}.{cut}",) if chosen else ()

    def fit_choice(self, action: Action, sector: Sector, group: SymmetryGroup) -> FitChoice:
        return FitChoice(**{rule.key: rule.value for rule in self.rules_for(action, sector, group)})

    @property
    def rules(self) -> list[Rule]:
        sets = [(Among(beta, at.xi, at.action), at) for at in self.at for beta in at.beta or [None]]
        return [
            Rule(key, among, sector, value)
            for among, fits in [(Among(), self), *sets]
            for key in FIT_KEYS
            for sector, value in getattr(fits, key).items()
        ]

    def rules_for(self, action: Action, sector: Sector, group: SymmetryGroup) -> Iterator[Rule]:
        """For each key the narrowest: by beta, xi and action, and then an irrep before a spin before all."""
        ranked = [
            (([value is None for value in rule.among], width), rule)
            for rule in self.rules
            if rule.among.holds(action) and (width := breadth(rule.sector, sector, group))
        ]
        for key in FIT_KEYS:
            if own := [(rank, rule) for rank, rule in ranked if rule.key == key]:
                best = min(rank for rank, _ in own)
                first, *others = (rule for rank, rule in own if rank == best)
                for other in others:
                    if other.value != first.value:
                        raise GlueballError(
                            f"[fits] {key} has two values for {sector.name}, {list(first.value)} under "
                            f"{first.sector!r} and {list(other.value)} under {other.sector!r}: give one"
                        )
                yield first

    @property
    def powers(self) -> tuple[int, ...]:
        """Of the lattice spacing in `terms`, rising. With none, the continuum fit is a constant."""
        return tuple(int(term.removeprefix("a^")) for term in self.terms)

    def leaves_out(self, action: Action, L: int, T: int | None = None) -> bool:
        return any(entry.holds(action, L, T) for entry in self.without)

    @property
    def sized_by(self) -> str:
        """The scale whose size sets the GeV. The others follow by their published ratios in SU(3)."""
        return next((scale for scale, key in SIZE_KEYS.items() if getattr(self, key)), "r0")

    @property
    def sommer_fm(self) -> float:
        """r0, whichever size was given."""
        if self.sqrt_sigma_gev:
            return R0_TIMES_SCALE["sqrt_sigma"][0] * HBAR_C_GEV_FM / self.sqrt_sigma_gev
        return R0_TIMES_SCALE["t0"][0] * self.sqrt_t0_fm if self.sqrt_t0_fm else self.r0_fm or R0_FM


def breadth(name: str, sector: Sector, group: SymmetryGroup) -> float:
    """How many channels the name covers, or 0 if the sector is not among them."""
    if name == ALL:
        return float("inf")
    try:
        terms = parse_sector(name, group).terms
    except GlueballError:
        return 0  # a momentum may need a larger lattice of the same report
    return len(terms) if set(sector.terms) <= set(terms) else 0
