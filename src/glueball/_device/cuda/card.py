"""This process's card: compiles the kernels for it, and launches them."""

import zlib
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cache, partial
from typing import Any, Generic, NamedTuple, TypeVar

import cupy
import numpy as np

from glueball._device.cuda.source import BLOCK, MAIN, compiler_options, headers, largest_team
from glueball._device.protocol import Array
from glueball._execution.worker import worker_number

Launch = Callable[[], None]
Kind = TypeVar("Kind", bound=Hashable)

_USES_BEFORE_RECORDING = 3
_WARP = 32  # threads


class Hardware(NamedTuple):
    name: str
    multiprocessors: int
    shared_bytes: int  # of a block


@cache
def stream() -> Any:
    """Opens the card. Graphs cannot be recorded on the default stream, so all work goes on this one."""
    cupy.cuda.runtime.setDevice(worker_number() % cupy.cuda.runtime.getDeviceCount())
    own = cupy.cuda.Stream(non_blocking=True)
    own.__enter__()  # for good: CuPy forgets a stream that was only `use`d when it copies a strided array
    return own


@cache
def hardware() -> Hardware:
    stream()
    found = cupy.cuda.runtime.getDeviceProperties(cupy.cuda.runtime.getDevice())
    return Hardware(found["name"].decode(), found["multiProcessorCount"], found["sharedMemPerBlockOptin"])


def upload(array: Any, dtype: Any = None) -> Array:
    stream()
    return cupy.asarray(np.ascontiguousarray(array, dtype))


@cache
def _module(colours: int, dtype: np.dtype) -> Any:
    stream()
    # CuPy keeps what it compiles on disk, under a key that leaves out the included files.
    version = zlib.crc32(b"".join(path.read_bytes() for path in headers()))
    return cupy.RawModule(code=f"{MAIN} // {version}\n", options=compiler_options(colours, dtype))


@cache
def _kernel(name: str, colours: int, dtype: np.dtype) -> Any:
    return _module(colours, dtype).get_function(name)


def launcher(name: str, colours: int, dtype: np.dtype, replicas: int, items: int, *arguments: Any) -> Launch:
    """With a thread for each item of each replica. A number goes as an int or a double."""
    if (threads := replicas * items) >= 2**31:
        raise MemoryError
    typed = tuple(map(_typed, (replicas, items, *arguments)))
    grid = -(-threads // BLOCK)
    return partial(_kernel(name, colours, dtype), (grid,), (BLOCK,), typed) if grid else lambda: None


def launch_teams(
    name: str, colours: int, dtype: np.dtype, replicas: int, items: int, shared_bytes: int, *arguments: Any
) -> None:
    """With a block for each replica, whose threads share up to so many items at a time."""
    kernel, threads = _kernel(name, colours, dtype), min(largest_team(colours, dtype), items + -items % _WARP)
    kernel.max_dynamic_shared_size_bytes = hardware().shared_bytes
    if replicas:
        kernel((replicas,), (threads,), tuple(map(_typed, arguments)), shared_mem=shared_bytes)


def _typed(value: Any) -> Any:
    if isinstance(value, int | np.integer):
        return np.int32(value)
    return np.float64(value) if isinstance(value, float) else value


def new_clock(rng: np.random.Generator | None = None) -> Array:
    """The key of the random numbers, and the step."""
    return upload([*(rng.integers(2**32, size=2) if rng else (0, 0)), 0], np.uint32)


class Steps(Generic[Kind]):
    """Makes steps of a few kinds. A launch from Python outlasts its kernel, so usual kinds become graphs."""

    def __init__(self) -> None:
        self._uses = Counter[Kind]()
        self._launches: dict[Kind, Sequence[Launch]] = {}
        self._graphs: dict[Kind, Any] = {}

    def make(self, kinds: Iterable[Kind], launches_of: Callable[[Kind], Sequence[Launch]]) -> None:
        """Returns when the card is done, so that the process's clock has counted its work."""
        own = stream()
        assert cupy.cuda.get_current_stream() is own, "a graph would be recorded empty"
        for kind in kinds:
            self._uses[kind] += 1
            if kind not in self._launches:
                self._launches[kind] = launches_of(kind)
            if self._uses[kind] == _USES_BEFORE_RECORDING:
                own.begin_capture()
                self._launch(kind)
                self._graphs[kind] = own.end_capture()
            if kind in self._graphs:
                self._graphs[kind].launch(own)
            else:
                self._launch(kind)
        own.synchronize()

    def _launch(self, kind: Kind) -> None:
        for launch in self._launches[kind]:
            launch()
