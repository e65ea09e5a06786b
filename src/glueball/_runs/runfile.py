"""A whole run file: the shared sections, one for each method, and the rules that hold between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from pydantic import create_model, model_validator

from glueball._action import Foreign
from glueball._errors import GlueballError
from glueball._execution.memory import Node, check_memory
from glueball._interface.job import Job, most_memory
from glueball._interface.method import Method
from glueball._interface.parameters import Parameters
from glueball._methods import METHODS
from glueball._sampling.sources import EnsembleFiles, check_format


class _CheckedParameters(Parameters):
    @model_validator(mode="after")
    def _sections_agree(self) -> Self:
        if self.ensemble.other_action and (keys := self.lattice.action_keys):
            raise GlueballError(
                f"[lattice] {keys[0]} describes an action of ours, and [ensemble] other_action says that the "
                "files have none of those: leave one of the two out"
            )
        for method in methods_of(self):
            method.check(self)
        if isinstance(self.action, Foreign):
            self._check_other_action()
        if not (lattices := lattices_of(self)):
            choices = " or ".join(f"a [{method.name}]" for method in METHODS if method.job)
            raise GlueballError(f"nothing to compute: add {choices} section")
        self._check_ensemble({*self.lattice.T, *(T for _, T in lattices)})
        return self

    def _check_other_action(self) -> None:
        if not self.ensemble.files:
            raise GlueballError("[ensemble] other_action describes gauge files, so it needs the key files")
        for method in methods_of(self):
            section = self.required(method.settings)
            if part := section.assumes_our_action():
                raise GlueballError(
                    f"[{method.name}] does not go with [ensemble] other_action, "
                    f"since {part} would update the links with Wilson's action: leave that out"
                )
            if not self.action.isotropic and (part := section.assumes_isotropy(self.sectors(section))):
                raise GlueballError(
                    f"[{method.name}] does not go with anisotropic files, "
                    f"since {part} needs one lattice spacing for space and time: leave that out"
                )

    def _check_ensemble(self, times: set[int]) -> None:
        if (self.ensemble.files or self.ensemble.save) and self.lattice.theory == "scalar":
            raise GlueballError("[ensemble] holds gauge fields, so it does not go with the scalar theory")
        if self.ensemble.files and self.lattice.action == "improved" and self.lattice.u_s is None:
            raise GlueballError("[lattice] needs the key u_s, as [ensemble] files were made with it")
        if self.ensemble.files and len(times) > 1:
            raise GlueballError("[ensemble] files have one time extent, so every T must be the same")
        if self.ensemble.save:
            check_format(
                "[ensemble] save", self.ensemble.save, self.lattice.colours, (self.lattice.L, *times)
            )


_METHOD_SECTIONS: dict[str, Any] = {method.name: (method.settings | None, None) for method in METHODS}
RunFile = create_model("RunFile", __base__=_CheckedParameters, __module__=__name__, **_METHOD_SECTIONS)
# Each section is checked, but not how they go together.
LooseSections = create_model("LooseSections", __base__=Parameters, __module__=__name__, **_METHOD_SECTIONS)


@dataclass(frozen=True)
class Request:
    """What a run file asks for: one run, or one for each lattice of a scan. Paths start from `base`."""

    runs: tuple[Parameters, ...]
    is_scan: bool = False
    base: Path = Path()

    def check_memory(self, nodes: Sequence[Node]) -> None:
        largest = max(self.runs, key=lambda run: most_memory(jobs_of(run, 0)))
        subject = f"the lattice with {largest.lattice.label}" if self.is_scan else "this run"
        check_memory(most_memory(jobs_of(largest, 0)), nodes, subject)


def methods_of(parameters: Parameters) -> list[Method]:
    return [method for method in METHODS if parameters.section(method.settings) is not None]


def lattices_of(parameters: Parameters) -> list[tuple[type[Job], int]]:
    """Each job's kind and time extent."""
    return [
        (method.job, T) for method in methods_of(parameters) if method.job for T in method.times(parameters)
    ]


def jobs_of(
    parameters: Parameters, seed: int, folder: Path | None = None, files: EnsembleFiles | None = None
) -> list[Job]:
    return [job(parameters, T, seed, folder, files) for job, T in lattices_of(parameters)]
