"""Builds the kernels' source for the host. Each launch has a new order of threads, to show a race."""

import ctypes
import fcntl
import os
import random
import re
import subprocess
import zlib
from functools import partial
from pathlib import Path

import numpy as np

from cupy.arrays import ndarray
from cupy.cuda import enqueue, runtime

_HOST = Path(__file__).with_name("host.hpp")
_BUILDS = Path(__file__).parents[5] / "build" / "stand-in"
_KINDS = {ndarray: "p", np.int32: "i", np.float64: "d"}
_SHARED = "glueball::Chunk glueball::shared_chunks[512];\n"
_orders = random.Random()


class RawModule:
    def __init__(self, *, code, options):
        (folder,) = (Path(option[2:]) for option in options if option.startswith("-I"))
        text = "".join(path.read_text() for path in sorted(folder.glob("cuda/*.hpp")))
        names = {"whole_sweeps", *re.findall(r"^GLUEBALL_(?:KERNEL |OPERATION\()(\w+)", text, re.MULTILINE)}
        names -= set() if "-DGLUEBALL_SINGLE=1" in options else {"flow_force", "flow_move", "clover"}
        source = (
            _HOST.read_text() + code + _SHARED + "".join(f"ON_THE_HOST({name})\n" for name in sorted(names))
        )
        flags = ["-std=c++17", "-shared", "-fPIC", "-w", "-fno-strict-aliasing", "-fno-math-errno"]
        flags += [option for option in options if not option.startswith("--prec")]
        flags += os.environ.get("STAND_IN_FLAGS", "-O1").split()
        library = _BUILDS / f"{zlib.crc32(repr((source, flags)).encode())}.so"
        _BUILDS.mkdir(parents=True, exist_ok=True)
        with library.with_suffix(".lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not library.exists():
                draft = library.with_suffix(".draft")
                command = [os.environ.get("CXX", "c++"), *flags, "-o", draft, "-xc++", "-"]
                subprocess.run(command, input=source, text=True, check=True)
                draft.rename(library)
        self._library = ctypes.CDLL(library)

    def get_function(self, name):
        return partial(_call, getattr(self._library, f"host_{name}"))


def _call(kernel, grid, block, arguments, shared_mem=None):
    if shared_mem is not None:  # a single thread needs no barriers
        assert shared_mem <= runtime.getDeviceProperties(0)["sharedMemPerBlockOptin"]
        block = (1,)
    kinds = "".join(_KINDS[type(argument)] for argument in arguments).encode()
    arrays = [argument.memory for argument in arguments if isinstance(argument, ndarray)]
    assert all(array.flags.c_contiguous for array in arrays), "a kernel sees only where an array begins"
    words = [np.uint64(a.memory.ctypes.data) if isinstance(a, ndarray) else a for a in arguments]
    packed = b"".join(word.tobytes().ljust(8, b"\0") for word in words)

    def launch(alive=arrays):
        assert kernel(*grid, *block, _orders.getrandbits(30), kinds, packed), f"{kernel.__name__} got {kinds}"

    enqueue(launch)
