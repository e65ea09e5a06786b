"""What a run folder says about its run, and whether a run file may continue it."""

import secrets
from typing import Any

from glueball._errors import GlueballError
from glueball._interface.parameters import Parameters
from glueball._interface.provenance import provenance
from glueball._runs.parsing import run_file_from
from glueball._store.folder import RunFolder


def new_manifest(parameters: Parameters, seed: int | None) -> dict[str, Any]:
    """Without a seed a run gets a fresh one, so that two such runs are replicas of each other."""
    seed = secrets.randbelow(10**9) if seed is None else seed
    return {"parameters": parameters.model_dump(exclude_none=True), "seed": seed, **provenance()}


def stored_parameters(folder: RunFolder) -> Parameters:
    try:
        return run_file_from(folder.manifest.get("parameters", {}))
    except GlueballError as error:
        raise GlueballError(f"{folder.path} holds no usable run: {error}") from None


def check_continuation(folder: RunFolder, parameters: Parameters, seed: int | None) -> None:
    old, new = stored_parameters(folder), parameters
    advice = "give the same value, or use another folder"
    if seed not in (None, folder.manifest["seed"]):
        raise GlueballError(
            f"{folder.path} was started with seed {folder.manifest['seed']}, not {seed}: {advice}"
        )
    before, after = _physics(old), _physics(new)
    for key in before | after:
        (was, shown_before), (now, shown_after) = (side.get(key, (None, None)) for side in (before, after))
        if was != now:
            raise GlueballError(
                f"{folder.path} was started with {key} {_shown(shown_before)}, "
                f"but the run file has it {_shown(shown_after)}: {advice}"
            )


def _physics(parameters: Parameters) -> dict[str, tuple[Any, Any]]:
    """For each key that shapes the samples: what it means, and how it was written."""
    keys = {}
    for name, section in parameters:
        for key, value in section or ():
            meaning = [sector.terms for sector in parameters.sectors(section)] if key == "sectors" else value
            if key not in section.free_keys:
                keys[f"[{name}] {key}"] = (bool(value) if key == "files" else meaning), value
    return keys


def _shown(value: Any) -> str:
    return "unset" if value in (None, [], {}) else f"= {value!r}"
