"""Splits the lists of a scan's run file into the sections of each lattice."""

from collections.abc import Iterator, Mapping
from typing import Any, get_args, get_origin

from glueball._errors import GlueballError
from glueball._interface.sections import Section

Sections = dict[str, dict[str, Any] | None]

_SCANNED_KEYS = ("action", "beta", "xi", "u_s", "L")
_LATTICE_KEYS = (*_SCANNED_KEYS, "T", "thermalisation")


def is_scan(sections: Sections) -> bool:
    lattice = sections.get("lattice") or {}
    return any(isinstance(lattice.get(key), list | tuple) for key in _SCANNED_KEYS)


def split_lists(sections: Sections, models: Mapping[str, type[Section]]) -> list[Sections]:
    lists = {(name, key): values for name, key, values in _lists(sections, models)}
    (first, count), *others = ((f"[{name}] {key}", len(values)) for (name, key), values in lists.items())
    for other, length in others:
        if length != count:
            raise GlueballError(
                f"the lists of a scan must have one length, but {first} has {count} and {other} has "
                f"{length}: give a value for each lattice, or one without brackets for all"
            )
    if not count:
        raise GlueballError(f"{first} is an empty list, so there is no lattice")
    return [
        {
            name: keys and {key: lists[name, key][n] if (name, key) in lists else keys[key] for key in keys}
            for name, keys in sections.items()
        }
        for n in range(count)
    ]


def _lists(sections: Sections, models: Mapping[str, type[Section]]) -> Iterator[tuple[str, str, Any]]:
    for name, keys in sections.items():
        for key, value in (keys or {}).items():
            if not isinstance(value, list | tuple):
                continue
            if name == "lattice" and key not in _LATTICE_KEYS:
                raise GlueballError(f"[lattice] {key} cannot be a list: all lattices of a scan share it")
            if name == "lattice" or _takes_one_number(models[name].model_fields[key].annotation):
                yield name, key, value


def _takes_one_number(annotation: Any) -> bool:
    kinds = list(value_kinds(annotation))
    return (int in kinds or float in kinds) and not any(kind in kinds for kind in (list, tuple, dict))


def value_kinds(annotation: Any) -> Iterator[Any]:
    """Every type that stands anywhere in the annotation of a key."""
    yield get_origin(annotation) or annotation
    for argument in get_args(annotation):
        yield from value_kinds(argument)
