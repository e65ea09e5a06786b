"""Reasons to distrust a number, and how they reach every result that rests on it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from types import SimpleNamespace
from typing import Any, ClassVar, TypeVar

Result = TypeVar("Result")


class Doubt:
    """A warning about the results whose attributes have the values `where`, such as L=4, sector="A1++".

    Its text names the trouble before the first colon or semicolon, and tables and figures quote that part.
    """

    def __init__(self, text: str, **where: Any) -> None:
        self.text, self.where = text, where

    def __str__(self) -> str:
        return self.text

    def touches(self, result: Any, *holders: Any) -> bool:
        """What the result does not say of its place, the nearest result that holds it does."""
        return all(
            next((getattr(one, name) == value for one in (result, *holders) if hasattr(one, name)), False)
            for name, value in self.where.items()
        )


def doubts_on(texts: Iterable[str], **where: Any) -> Iterator[Doubt]:
    return (Doubt(text, **where) for text in texts)


@dataclass(frozen=True)
class Doubtful:
    """A result. `doubts` are the reasons to distrust it that no error covers."""

    doubts: tuple[str, ...] = field(default=(), kw_only=True)
    # Whether it speaks of states, which a box that is too small or too hot changes.
    _spectral: ClassVar[bool] = True

    def _sources(self) -> Iterable[Doubtful]:
        """The results that it rests on: by default, all that it holds."""
        return (one for part in _parts(self).values() for one in (part if type(part) is tuple else [part]))


def doubts_of(results: Iterable[Doubtful | None]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(text for result in results if result is not None for text in result.doubts))


def with_doubts(results: Result, doubts: Sequence[Doubt], **place: Any) -> Result:
    """A result or a tuple of them, each with the doubts that touch it and those of its sources."""
    return _attached(results, doubts, SimpleNamespace(**place))


def _attached(result: Any, doubts: Sequence[Doubt], *holders: Any) -> Any:
    if type(result) is tuple:
        return tuple(_attached(one, doubts, *holders) for one in result)
    if not isinstance(result, Doubtful):
        return result
    parts = {name: _attached(part, doubts, result, *holders) for name, part in _parts(result).items()}
    result = replace(result, **parts)
    own = (doubt.text for doubt in doubts if doubt.touches(result, *holders))
    return replace(result, doubts=tuple(dict.fromkeys([*own, *doubts_of([result, *result._sources()])])))


def _parts(result: Doubtful) -> dict[str, Any]:
    values = {one.name: getattr(result, one.name) for one in fields(result)}
    return {
        name: value
        for name, value in values.items()
        if isinstance(value[0] if type(value) is tuple and value else value, Doubtful)
    }
