"""The sections that every run file shares, and the kinds of value of keys (docs/reference/run-file.md)."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    model_serializer,
    model_validator,
)

from glueball._action import ANISOTROPIES, COLOURS, TADPOLES, Action, FreeScalar, Improved, Wilson
from glueball._errors import GlueballError
from glueball._symmetry.group import SymmetryGroup
from glueball._symmetry.sector import Sector
from glueball._symmetry.spelling import spelled_out


def _no_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("a number is needed")
    return value


def _distinct(values: list[Any]) -> list[Any]:
    if repeated := [value for value in values if values.count(value) > 1]:
        raise ValueError(f"{repeated[0]!r} is listed twice")
    return values


def _known_group(colours: int) -> int:
    if colours not in COLOURS:
        raise ValueError("it should be 2, 3 or 4, the N of SU(N)")
    return colours


def _within(limits: tuple[float, float], meaning: str) -> AfterValidator:
    def check(value: float) -> float:
        if not limits[0] <= value <= limits[1]:
            raise ValueError(f"it is {meaning}, from {limits[0]} to {limits[1]}")
        return value

    return AfterValidator(check)


Listed = BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value])
Folded = BeforeValidator(lambda value: value.strip().lower() if isinstance(value, str) else value)
Numeric = BeforeValidator(_no_boolean)
Distinct = AfterValidator(_distinct)
Count = Annotated[int, Field(ge=1, le=10**8), Numeric]
Extent = Annotated[int, Field(ge=2, le=4096), Numeric]
Positive = Annotated[float, Field(gt=0, le=1e4, allow_inf_nan=False), Numeric]
ActionKey = Annotated[Literal["wilson", "improved"], Folded]
Anisotropy = Annotated[float, Numeric, _within(ANISOTROPIES, "the spatial spacing over the temporal one")]
Tadpole = Annotated[float, Numeric, _within(TADPOLES, "the fourth root of the spatial plaquette")]
Sectors = Annotated[list[str], Field(min_length=1), Listed, Distinct]
GaugeFormat = Annotated[Literal["nersc", "ildg", "openqcd", "milc"], Folded]
SmearingLevels = Annotated[list[Annotated[int, Field(ge=0, le=1000), Numeric]], Listed]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    # Keys that do not shape the samples, and so may change when a run is continued.
    free_keys: ClassVar[tuple[str, ...]] = ()
    # Keys that a pilot sets. Left out of a run file that continues a folder, they keep the folder's values.
    tuned_keys: ClassVar[tuple[str, ...]] = ()
    sector_keys: ClassVar[tuple[str, ...]] = ("sectors",)

    def assumes_our_action(self) -> str | None:
        """What would update the user's files with an action of ours, or None if they are only measured."""
        return "it"

    def assumes_isotropy(self, sectors: list[Sector]) -> str | None:
        """What takes the lattice spacing to be the same in space and time."""
        return "it"

    def needs_cpu(self) -> str | None:
        """What does not run on a GPU."""
        return None

    def for_group(self, group: SymmetryGroup) -> Self:
        """With "all" and each spin written as the irreps that they stand for."""
        listed = {key: names for key in self.sector_keys if (names := getattr(self, key, None))}
        return self.model_copy(update={key: spelled_out(names, group) for key, names in listed.items()})

    def for_times(self, times: list[int]) -> Self:
        """Without what it says about other time extents, and in their order."""
        return self

    @classmethod
    def scan_defaults(cls, lattice: "Lattice") -> dict[str, Any]:
        """The keys that have another default on a lattice of a scan. They are stored with its run."""
        return {}

    def with_defaults(self, defaults: Mapping[str, Any]) -> Self:
        """The keys that were left out take these values, and still count as left out."""
        given = self.model_fields_set
        taken = {key: value for key, value in defaults.items() if key not in given}
        return self.model_construct(set(given), **dict(self) | taken) if taken else self


class Lattice(Section):
    tuned_keys = ("thermalisation",)

    L: Extent
    T: Annotated[list[Extent], Field(min_length=1), Listed, Distinct]
    beta: Positive | None = None
    action: ActionKey = "wilson"
    xi: Anisotropy = 1
    u_s: Tadpole | None = None
    precision: Annotated[Literal["single", "double"], Folded] = "single"
    thermalisation: Count | None = None
    colours: Annotated[int, Numeric, AfterValidator(_known_group)] = 3
    theory: Annotated[Literal["su2", "su3", "su4", "scalar"], Folded] = "su3"
    mass: Positive | None = None
    stiffness: Positive | None = None

    @model_validator(mode="before")
    @classmethod
    def _either_key_names_the_group(cls, keys: Any) -> Any:
        if not isinstance(keys, Mapping):
            return keys
        for colours in COLOURS:
            if str(keys.get("theory")).strip().lower() == f"su{colours}":
                return {"colours": colours, **keys}
            if "theory" not in keys and str(keys.get("colours")).strip() in (f"{colours}", f"{colours}.0"):
                return {"theory": f"su{colours}", **keys}
        return keys

    @model_validator(mode="after")
    def _one_group(self) -> Self:
        if "colours" in self.model_fields_set and self.theory != f"su{self.colours}":
            raise GlueballError(
                f'[lattice] colours = {self.colours} does not go with theory = "{self.theory}": '
                "leave one of the two out"
            )
        return self

    @model_serializer(mode="wrap")
    def _without_idle_keys(self, dump: Callable[[Self], dict[str, Any]]) -> dict[str, Any]:
        idle = {"action", "xi", "u_s"} - set(self.action_keys) | ({"colours"} if self.mass else set())
        return {key: value for key, value in dump(self).items() if key not in idle}

    @model_validator(mode="after")
    def _parameters_fit_the_theory(self) -> Self:
        scalar, gauge = ["mass", "stiffness"], ["beta", *self.action_keys]
        (needed, *_), foreign = (scalar, gauge) if self.theory == "scalar" else (gauge, scalar)
        if getattr(self, needed) is None:
            raise GlueballError(f"[lattice] needs the key {needed}")
        for key in foreign:
            if getattr(self, key) is not None:
                raise GlueballError(f'[lattice] {key} does not go with theory = "{self.theory}"')
        if self.u_s and self.action != "improved":
            raise GlueballError('[lattice] u_s is the tadpole factor of action = "improved": add that too')
        if self.action == "improved" and Improved.smallest_L > self.L:
            raise GlueballError(
                f'[lattice] action = "improved" needs L >= {Improved.smallest_L}, to hold its rectangles'
            )
        return self

    @property
    def action_keys(self) -> list[str]:
        """Those in which it departs from the isotropic Wilson action."""
        fields = type(self).model_fields
        return [key for key in ("action", "xi", "u_s") if getattr(self, key) != fields[key].default]

    @property
    def own_action(self) -> Action:
        """A u_s that is left out is a guess, until `_runs.tadpoles` has found it."""
        if self.beta is None:
            assert self.mass
            return FreeScalar(self.mass, self.stiffness or 1.0)
        if self.action == "wilson":
            return Wilson(self.beta, self.colours, xi=self.xi)
        if self.u_s is None:
            return Improved.guessed(self.beta, self.colours, self.xi)
        return Improved(self.beta, self.colours, xi=self.xi, u_s=self.u_s)

    @property
    def group(self) -> SymmetryGroup:
        return SymmetryGroup(self.L, centre=1 if self.theory == "scalar" else self.colours)

    @property
    def label(self) -> str:
        """Tells the lattices of a scan apart."""
        return ("" if self.beta is None else f"{self.own_action.label}, ") + f"L = {self.L}, T = {self.T[0]}"

    def needs_cpu(self) -> str | None:
        return "the scalar field" if self.theory == "scalar" else None

    def for_times(self, times: list[int]) -> Self:
        return self.model_copy(update={"T": times})


class Ensemble(Section):
    free_keys = ("save",)

    files: Annotated[list[str], Listed] = []
    save: GaugeFormat | None = None
    # The files were made with an action that we cannot simulate, so beta is only their label.
    other_action: Annotated[Literal["isotropic", "anisotropic"], Folded] | None = None
