"""Reads the user's choices from an analysis file, a dict or keywords, and says what is wrong with them."""

import difflib
import re
from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from glueball._arguments import path_of, plain
from glueball._errors import GlueballError
from glueball._interface.analysis import FIT_KEYS, SIZE_KEYS, Analysis
from glueball._runs.input_limits import RUN_FILE_BYTES
from glueball._runs.typed_toml import parse_toml
from glueball._text import plain_characters, read_verbatim

SECTIONS = {"fits": (*FIT_KEYS, "at"), "continuum": ("terms", "scale", "without", *SIZE_KEYS.values())}


def read_analysis(source: object = None, **keywords: Any) -> Analysis:
    """`source` is a path, or the file's sections as a dict. A keyword that is not None replaces its key."""
    keys = {}
    if isinstance(source, Mapping):
        keys = _flattened(source)
    elif source is not None:
        path = path_of("an analysis that is no dict", source)
        text = plain_characters(read_verbatim(path, RUN_FILE_BYTES))
        try:
            _validated(keys := _flattened(parse_toml(text, {"beta", *SIZE_KEYS.values()})))
        except GlueballError as error:
            raise GlueballError(f"{path}: {error}") from None
    return _validated(keys | {key: value for key, value in keywords.items() if value is not None})


def _flattened(document: Mapping[str, Any]) -> dict[str, Any]:
    keys = {}
    for name, section in _respelled(document, tuple(SECTIONS)).items():
        keys |= _respelled(section, SECTIONS[name])
    return keys


def _respelled(keys: Mapping[str, Any], known: tuple[str, ...]) -> dict[str, Any]:
    respelled = {re.sub(r"[\s-]+", "_", str(key).strip().lower()): value for key, value in keys.items()}
    for key in respelled.keys() - set(known):
        raise GlueballError(
            f"unknown key {key!r}; did you mean {difflib.get_close_matches(key, known, 1, 0)[0]!r}?"
        )
    return respelled


def _validated(keys: Mapping[str, Any]) -> Analysis:
    try:
        return Analysis.model_validate(plain(keys))
    except ValidationError as error:
        first = error.errors()[0]
        raise GlueballError(f"{first['loc'][0]} cannot be {first['input']!r:.80}: {first['msg']}") from None
