"""The state of a loop as plain JSON and arrays, which can be stored without pickles."""

import dataclasses
import json
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any, BinaryIO, Self

import numpy as np

Holder = np.ndarray | np.random.Generator | list[Any] | dict[Any, Any]


@dataclasses.dataclass(frozen=True)
class State:
    """`layout` refers to `arrays` by their places. They are the holders' own until `copy` is called.

    An array may be on a GPU, and is then put back there.
    """

    done: int  # rounds
    layout: Any
    arrays: list[np.ndarray]

    @classmethod
    def of(cls, done: int, holders: Sequence[Holder]) -> Self:
        arrays: list[np.ndarray] = []
        values = [h.bit_generator.state if isinstance(h, np.random.Generator) else h for h in holders]
        return cls(done, _flattened(values, arrays), arrays)

    @classmethod
    def read(cls, path: Path, origin: str) -> Self | None:
        """None for a file that is missing, damaged, or from another origin."""
        try:
            with path.open("rb") as file, np.load(file) as stored:
                stated, done, layout, count = json.loads(stored["head"].tobytes())
                arrays = [_checked(stored.zip, f"arr_{n}.npy") for n in range(count) if stated == origin]
        except Exception:  # a damaged archive can raise nearly anything
            return None
        return cls(done, layout, arrays) if stated == origin else None

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self.arrays)

    def copy(self) -> Self:
        return dataclasses.replace(self, arrays=[array.copy() for array in self.arrays])

    def write(self, file: BinaryIO, origin: str) -> None:
        head = json.dumps([origin, self.done, self.layout, len(self.arrays)]).encode()
        arrays = (array if isinstance(array, np.ndarray) else array.get() for array in self.arrays)
        np.savez(file, *arrays, head=np.frombuffer(head, np.uint8))

    def restore(self, holders: Sequence[Holder]) -> None:
        for holder, value in zip(holders, _rebuilt(self.layout, self.arrays), strict=True):
            if isinstance(holder, np.random.Generator):
                holder.bit_generator.state = value
            elif isinstance(holder, list):
                holder[:] = value
            elif isinstance(holder, dict):
                holder.clear()
                holder.update(value)
            else:
                holder[...] = value


def _checked(archive: Any, name: str) -> np.ndarray:
    """The archive compares its checksum only at the end of a member, which a damaged shape may not reach."""
    with archive.open(name) as member:
        array = np.lib.format.read_array(member)
        if member.read():
            raise ValueError(name)
    return array


def _flattened(value: Any, arrays: list[np.ndarray]) -> Any:
    if isinstance(value, np.ndarray):
        # The order in memory is kept, since it decides how later sums round.
        axes = sorted(range(value.ndim), key=lambda axis: -abs(value.strides[axis]))
        arrays.append(value.transpose(axes))
        return ["array", len(arrays) - 1, [axes.index(axis) for axis in range(value.ndim)]]
    if hasattr(value, "__cuda_array_interface__"):
        arrays.append(value)
        return ["cupy", len(arrays) - 1]
    if isinstance(value, np.generic):
        return ["number", value.dtype.str, _flattened(value.item(), arrays)]
    if value is None or isinstance(value, int | float | str):
        return value
    if isinstance(value, complex):
        return ["complex", value.real, value.imag]
    if type(value) in (list, tuple):
        return [type(value).__name__, *(_flattened(item, arrays) for item in value)]
    if isinstance(value, dict):
        return ["dict", *(_flattened(item, arrays) for item in value.items())]
    if dataclasses.is_dataclass(value):
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        module = type(value).__module__.removeprefix("glueball.")
        return ["dataclass", module, type(value).__name__, _flattened(fields, arrays)]
    raise TypeError(f"a checkpoint cannot hold a {type(value).__name__}")


def _rebuilt(layout: Any, arrays: list[np.ndarray]) -> Any:
    match layout:
        case ["array", place, axes]:
            return arrays[place].transpose(axes)
        case ["cupy", place]:
            return import_module("cupy").asarray(arrays[place])
        case ["number", dtype, value]:
            return np.dtype(dtype).type(_rebuilt(value, arrays))
        case ["complex", real, imaginary]:
            return complex(real, imaginary)
        case ["dataclass", module, name, fields]:
            # No code of the class runs, as it would for a pickle.
            instance = object.__new__(getattr(import_module(f"glueball.{module}"), name))
            vars(instance).update(_rebuilt(fields, arrays))
            return instance
        case [kind, *items]:
            return {"list": list, "tuple": tuple, "dict": dict}[kind](_rebuilt(i, arrays) for i in items)
    return layout
