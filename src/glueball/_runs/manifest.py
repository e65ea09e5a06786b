"""What a run folder says about its run."""

import secrets
from dataclasses import dataclass
from typing import Any

from glueball._errors import GlueballError
from glueball._interface.parameters import Parameters
from glueball._interface.provenance import provenance
from glueball._runs.parsing import run_file_from
from glueball._store.reader import RunFolder
from glueball._store.records import Record

_EXTENDED = "parameters"


@dataclass(frozen=True)
class _Extended:
    parameters: dict[str, Any]


def fresh_seed() -> int:
    return secrets.randbelow(10**9)


def new_manifest(parameters: Parameters, seed: int | None) -> dict[str, Any]:
    """Without a seed a run gets a fresh one, so that two such runs are replicas of each other."""
    seed = fresh_seed() if seed is None else seed
    return {"parameters": parameters.model_dump(exclude_none=True), "seed": seed, **provenance()}


def parameters_record(parameters: Parameters) -> Record:
    """For a run that has grown. The manifest stays as it is, since it tells the run's files from others."""
    return Record.noting(_EXTENDED, _Extended(parameters.model_dump(exclude_none=True)))


def stored_parameters(folder: RunFolder) -> Parameters:
    extended = folder.note(_EXTENDED, _Extended)
    try:
        return run_file_from(extended.parameters if extended else folder.manifest.get("parameters", {}))
    except GlueballError as error:
        raise GlueballError(f"{folder.path} holds no usable run: {error}") from None
