"""Dataclasses as the JSON that a folder holds, and back."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from glueball._errors import GlueballError

Kind = TypeVar("Kind")

_adapter: Callable[[type], TypeAdapter[Any]] = cache(TypeAdapter)


def as_document(value: object) -> dict[str, Any]:
    return _adapter(type(value)).dump_python(value, mode="json")


def from_document(kind: type[Kind], document: object, subject: str) -> Kind:
    try:
        return _adapter(kind).validate_python(document)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        raise GlueballError(f"{subject} cannot be read ({place}: {first['msg']})") from None
