"""Reads the choices from an analysis file, a dict or keywords, and says in one line what is wrong."""

import difflib
import re
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import ValidationError

from glueball._arguments import path_of, plain
from glueball._errors import GlueballError
from glueball._interface.analysis import (
    AT_NEEDS_A_BETA,
    AT_ONE_BETA,
    FIT_KEYS,
    SIZE_KEYS,
    Analysis,
    FitsAt,
    LeftOut,
)
from glueball._runs.input_limits import RUN_FILE_BYTES
from glueball._runs.typed_toml import parse_toml
from glueball._text import plain_characters, read_verbatim

_SIZES = tuple(SIZE_KEYS.values())
_SECTIONS = {"fits": (*FIT_KEYS, "at"), "continuum": ("terms", "scale", "without", *_SIZES)}
_HOMES = {key: section for section, keys in _SECTIONS.items() for key in keys}
# The keys that hold tables: how a message names such a table, and its own keys.
_TABLES = {
    "at": ("[[fits.at]]", tuple(FitsAt.model_fields)),
    "without": ("[continuum] without", tuple(LeftOut.model_fields)),
}


def read_analysis(source: object = None, **keywords: Any) -> Analysis:
    """`source` is a path, or the file's sections as a dict. A keyword that is not None replaces its key."""
    keys: dict[str, Any] = {}
    if isinstance(source, Mapping):
        keys = _flattened(source)
    elif source is not None:
        path = path_of("an analysis that is no dict", source)
        text = plain_characters(read_verbatim(path, RUN_FILE_BYTES))
        try:
            _validated(keys := _flattened(parse_toml(text, {"beta", "xi", "without", *_SIZES})))
        except GlueballError as error:
            raise GlueballError(f"{path}: {error}") from None
    given = {key: value for key, value in keywords.items() if value is not None}
    if given.keys() & set(_SIZES):
        keys = {key: value for key, value in keys.items() if key not in _SIZES}
    return _validated(keys | given)


def as_sections(analysis: Analysis) -> dict[str, dict[str, Any]]:
    """What was chosen, in the form that `read_analysis` takes."""
    sections: dict[str, dict[str, Any]] = {}
    for key, value in analysis.model_dump(mode="json", include=analysis.given, exclude_unset=True).items():
        sections.setdefault(_HOMES[key], {})[key] = value
    return sections


def _flattened(document: Mapping[str, Any]) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    for name, section in _respelled(document, tuple(_SECTIONS), "").items():
        if not isinstance(section, Mapping):
            raise GlueballError(f"{name} must be one section, headed [{name}]")
        keys |= _respelled(section, _SECTIONS[name], f"[{name}]")
    return keys


def _validated(given: Mapping[str, Any]) -> Analysis:
    keys = plain(given)
    for key in keys.keys() & _TABLES.keys():
        place, known = _TABLES[key]
        entries = keys[key] if isinstance(keys[key], list) else [keys[key]]
        keys[key] = [_respelled(one, known, place) if isinstance(one, Mapping) else one for one in entries]
    try:
        return Analysis.model_validate(keys)
    except ValidationError as error:
        raise GlueballError(_explain(error)) from None


def _respelled(keys: Mapping[str, Any], known: Sequence[str], place: str) -> dict[str, Any]:
    spellings, respelled = {name.lower(): name for name in known}, {}
    for key, value in keys.items():
        folded = re.sub(r"[\s-]+", "_", str(key).strip().lower())
        if folded not in spellings:
            problem = f"unknown key {key!r:.80} in {place}" if place else f"unknown section {key!r:.80}"
            if not place and folded in _HOMES:
                problem = f"{key!r} stands above every section"
            raise GlueballError(f"{problem}; {_advice(folded, spellings, place)}")
        if spellings[folded] in respelled:
            raise GlueballError(f"{spellings[folded]} is given twice" + (place and f" in {place}"))
        respelled[spellings[folded]] = value
    return {key: value for key, value in respelled.items() if value is not None}


def _advice(key: str, spellings: Mapping[str, str], place: str) -> str:
    if key in _HOMES:
        return f"it belongs in [{_HOMES[key]}]"
    if key == "tmin":
        return "the first t of a fit is set by window in [fits], and the first T of ratios by --tmin"
    if place == "[fits]" and re.fullmatch(r"beta.*|xi|action|[0-9.]+", key):
        return AT_ONE_BETA
    if place == "[fits]" and re.match(r"sectors?$|([at][12]|e|[0-9])[+_]", key):
        return 'a value for one sector is written as in window = { "A1++" = [2, 6] }'
    if place == "[continuum]" and re.search(r"gev|mev|fm|value|sigma|r_?0|t_?0", key):
        return f"the size of the scale is one of {', '.join(_SIZES)}"
    if nearest := difflib.get_close_matches(key, spellings, n=1, cutoff=0.5):
        return f"did you mean {spellings[nearest[0]]!r}?"
    return f"the choices are {', '.join(spellings.values())}"


def _explain(error: ValidationError) -> str:
    first = error.errors()[0]
    key, *inner = (part for part in first["loc"] if isinstance(part, str))
    if key == "at" and not inner:
        return AT_NEEDS_A_BETA
    if key == "without":
        inner = [name for name in inner if name != "beta"]
    place, (key, *inner) = ("[[fits.at]]", inner) if key == "at" else (f"[{_HOMES[key]}]", (key, *inner))
    subject = " ".join([place, key, *(f"for {name}" for name in inner[:1] if name != "all")])
    reason = first["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if first["type"] in ("too_short", "too_long"):
        reason = (
            "it is empty" if first["type"] == "too_short" else f"the limit is {first['ctx']['max_length']}"
        )
    return f"{subject} cannot be {first['input']!r:.80}: {reason.partition(', unable to')[0]}"
