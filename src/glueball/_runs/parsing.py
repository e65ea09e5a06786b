"""Reads run files as people write them, and says in one line what is wrong with one."""

import difflib
import glob
import os
import re
from collections.abc import Mapping
from itertools import combinations
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import ValidationError

from glueball._action import tadpole_conflict
from glueball._arguments import path_of, plain
from glueball._errors import GlueballError
from glueball._formats.layout import spell
from glueball._interface.parameters import Parameters
from glueball._interface.sections import Ensemble, Section
from glueball._runs.input_limits import RUN_FILE_BYTES, check_size, check_volume
from glueball._runs.runfile import LooseSections, Request, RunFile
from glueball._runs.scan.lists import Sections, is_scan, split_lists, value_kinds
from glueball._runs.tadpoles import with_tadpole
from glueball._runs.typed_toml import parse_toml, refuse_thousands_point
from glueball._sampling.listing import lattices_among
from glueball._symmetry.group import INDICES
from glueball._text import plain_characters, read_verbatim

_MODELS: dict[str, type[Section]] = {
    name: model
    for name, field in RunFile.model_fields.items()
    for model in (field.annotation, *get_args(field.annotation))
    if isinstance(model, type) and issubclass(model, Section)
}
_SECTIONS = {name: list(model.model_fields) for name, model in _MODELS.items()}
_SYNONYMS = {"thermalization": "thermalisation", "colors": "colours"}
_REAL_KEYS = {
    key
    for model in _MODELS.values()
    for key, field in model.model_fields.items()
    if float in value_kinds(field.annotation)
}

Model = TypeVar("Model", bound=Section)


class _EnsembleAlone(Section):
    ensemble: Ensemble


def load_request(source: str | PathLike[str] | Mapping[str, Any]) -> Request:
    if isinstance(source, Mapping):
        return _request(source, "", Path())
    path = path_of("a run file that is no dict", source)
    text = read_verbatim(path, RUN_FILE_BYTES)
    try:
        return _request(parse_toml(plain_characters(text), _REAL_KEYS), text, path.parent)
    except GlueballError as error:
        raise GlueballError(f"{path}: {error}") from None


def load_run_file(source: str | PathLike[str] | Mapping[str, Any]) -> tuple[Parameters, Path]:
    """The parameters of a single run, and the folder that the paths among them are relative to."""
    if (request := load_request(source)).is_scan:
        raise GlueballError("the run file is a scan, but one lattice is needed here: give one beta and one L")
    return with_tadpole(request.runs[0]), request.base


def run_file_from(document: Mapping[str, Any]) -> Parameters:
    return _validated(RunFile, _sections(document))


def _request(document: Mapping[str, Any], text: str, base: Path) -> Request:
    """`text` is the file as it was written, and `base` its folder."""
    if not is_scan(sections := _sections(document, limited=True)):
        ensemble = sections.get("ensemble") or {}
        if patterns := _validated(_EnsembleAlone, {"ensemble": ensemble}).ensemble.files:
            ensemble["files"] = patterns = _with_true_paths(patterns, text, base)
            sections["lattice"] = _with_sizes_of_files(sections.get("lattice") or {}, patterns, base)
        check_volume(_validated(LooseSections, sections))
        return Request((_validated(RunFile, sections),), base=base)
    runs = tuple(map(_lattice_of_scan, split_lists(sections, _MODELS)))
    for first, second in combinations((run.lattice for run in runs), 2):
        if conflict := tadpole_conflict(first.own_action, second.own_action):
            raise GlueballError(f"two lattices of the scan {conflict}: give both the same, or leave u_s out")
        if (first.own_action, first.L, first.T) == (second.own_action, second.L, second.T):
            raise GlueballError(f"the scan lists the lattice with {first.label} twice: leave one out")
    return Request(runs, is_scan=True, base=base)


def _lattice_of_scan(sections: Sections) -> Parameters:
    lattice = sections["lattice"] or {}
    if lattice.get("u_s") == 1 and str(lattice.get("action")).strip().lower() == "wilson":
        del lattice["u_s"]  # it only holds a place in the list
    loose = _validated(LooseSections, sections)
    if len(loose.lattice.T) > 1:
        raise GlueballError("each lattice of a scan has one T: list its beta and L again for another")
    if loose.ensemble.files:
        raise GlueballError(
            "[ensemble] files belong to one lattice, so a scan takes none: "
            "run each ensemble into a folder of its own, and report on those together"
        )
    check_volume(loose)
    own = {
        name: keys and keys.for_times(loose.lattice.T).with_defaults(keys.scan_defaults(loose.lattice))
        for name, keys in loose
    }
    try:
        return _validated(RunFile, own)
    except GlueballError as error:
        raise GlueballError(f"at {loose.lattice.label}: {error}") from None


def _sections(document: Mapping[str, Any], *, limited: bool = False) -> Sections:
    sections = _respelled(document, list(_SECTIONS), "")
    for name, section in sections.items():
        if section is None:
            continue
        if not isinstance(section, Mapping):
            raise GlueballError(f"{name} must be one section, headed [{name}]")
        keys = _respelled(section, _SECTIONS[name], name)
        for key, value in keys.items():
            if limited:
                check_size(name, key, value)
            if int in value_kinds(_MODELS[name].model_fields[key].annotation):
                refuse_thousands_point(f"[{name}] {key}", value)
        sections[name] = keys = plain(keys)
        if isinstance(keys.get("indices"), Mapping):
            keys["indices"] = _respelled(keys["indices"], list(INDICES), f"{name}.indices")
    return sections


def _with_sizes_of_files(lattice: dict[str, Any], patterns: list[str], base: Path) -> dict[str, Any]:
    given = {key: value for key, value in lattice.items() if value is not None}
    if {"L", "T"} <= given.keys():
        return lattice
    stated = _validated(Parameters, {"lattice": {"L": 2, "T": 2} | given}).lattice
    try:
        found = {dims for pattern in patterns for dims in lattices_among(pattern, base, stated.colours)}
    except GlueballError as error:
        raise GlueballError(str(error).replace("--dims X,Y,Z,T", "L and T in [lattice]")) from None
    fitting = [
        (x, t)
        for x, y, z, t in found
        if x == y == z and ("L" not in given or x == stated.L) and ("T" not in given or t in stated.T)
    ]
    if len(fitting) != 1:
        advice = (
            "give L and T in [lattice]" if fitting else "a run needs L^3 x T, with the L or T of [lattice]"
        )
        raise GlueballError(
            f"[ensemble] files have the sizes {' and '.join(map(spell, sorted(found)))}: {advice}"
        )
    return dict(zip("LT", fitting[0], strict=True)) | given


def _validated(model: type[Model], sections: Mapping[str, Any]) -> Model:
    try:
        return model.model_validate(sections)
    except ValidationError as error:
        raise GlueballError(_explain(error)) from None


def _with_true_paths(patterns: list[str], text: str, base: Path) -> list[str]:
    """A dash or a wide space in a folder's name is meant as it stands, if such a folder exists."""
    quoted = re.findall(r"""["“]([^"“”\n]*)["”]|'([^'\n]*)'""", text)
    written = {plain_characters(a or b): a or b for a, b in quoted}

    def true_path(pattern: str) -> str:
        verbatim = written.get(pattern, pattern)
        if verbatim == pattern:
            return pattern
        path = os.path.expanduser(verbatim)  # noqa: PTH111 (Path.expanduser raises for an unknown user)
        found = any(glob.glob(name, root_dir=base) for name in (path, glob.escape(path)))  # noqa: PTH207
        return verbatim if found else pattern

    return list(map(true_path, patterns))


def _respelled(keys: Mapping[str, Any], known: list[str], section: str) -> dict[str, Any]:
    spellings = {name.lower(): name for name in known} | {a: b for a, b in _SYNONYMS.items() if b in known}
    respelled = {}
    for key, value in keys.items():
        folded = re.sub(r"[\s-]+", "_", str(key).strip().lower())
        if folded not in spellings:
            raise GlueballError(_unknown(key, folded, spellings, section))
        if spellings[folded] in respelled:
            raise GlueballError(f"{spellings[folded]} is given twice" + (section and f" in [{section}]"))
        respelled[spellings[folded]] = value
    return respelled


def _unknown(key: str, folded: str, spellings: dict[str, str], section: str) -> str:
    problem = f"unknown key {key!r} in [{section}]" if section else f"unknown section {key!r}"
    homes = [name for name, keys in _SECTIONS.items() if folded in map(str.lower, keys)]
    if homes:
        return f"{problem if section else f'{key!r} stands above every section'}; it belongs in [{homes[0]}]"
    if folded in ("seed", "minutes", "configs", "workers", "out"):
        return f"{key!r} is no part of a run file; give --{folded} on the command line"
    if nearest := difflib.get_close_matches(folded, spellings, n=1, cutoff=0.5):
        return f"{problem}; did you mean {spellings[nearest[0]]!r}?"
    return f"{problem}; the choices are {', '.join(dict.fromkeys(spellings.values()))}"


def _explain(error: ValidationError) -> str:
    first = error.errors()[0]
    section, *keys = (part for part in first["loc"] if isinstance(part, str))
    if first["type"] == "missing":
        return f"[{section}] needs the key {keys[0]}" if keys else f"the section [{section}] is missing"
    if keys[:1] == ["indices"] and len(keys) > 1:
        return f'[{section}.indices] {keys[1]} must be "sum", "flat" or a list of positive weights'
    reason = first["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    reason = reason.partition(", unable to")[0].replace("a valid boolean", "true or false, without quotes")
    return f"[{section}] {' '.join(keys[:1])} cannot be {first['input']!r:.80}: {reason}"
