"""Compiles the kernels as CuPy would, by NVRTC from its wheel. That needs no card."""

import ctypes
import re
from functools import cache
from importlib.metadata import files
from typing import NamedTuple

from glueball._device.cuda.source import MAIN, compiler_options

_AS_CUPY = "--std=c++17", "-ftz=true", "--device-as-default-execution-space"
_USAGE = (
    r"properties for (\w+)\n.*?(\d+) bytes stack frame, (\d+) bytes spill stores.*\n.*Used (\d+) registers"
)


class Usage(NamedTuple):
    stack_bytes: int
    spilled_bytes: int
    registers: int


@cache
def _library():
    paths = {file.name.partition(".")[0]: file.locate() for file in files("nvidia-cuda-nvrtc")}
    ctypes.CDLL(paths["libnvrtc-builtins"])
    return ctypes.CDLL(paths["libnvrtc"])


def compiled(colours, dtype, architecture, *further):
    """What each kernel uses."""
    nvrtc, program, size = _library(), ctypes.c_void_p(), ctypes.c_size_t()
    words = [
        *compiler_options(colours, dtype),
        *_AS_CUPY,
        f"-arch={architecture}",
        "--ptxas-options=-v",
        *further,
    ]
    nvrtc.nvrtcCreateProgram(ctypes.byref(program), MAIN.encode(), None, 0, None, None)
    failed = nvrtc.nvrtcCompileProgram(
        program, len(words), (ctypes.c_char_p * len(words))(*map(str.encode, words))
    )
    nvrtc.nvrtcGetProgramLogSize(program, ctypes.byref(size))
    nvrtc.nvrtcGetProgramLog(program, log := ctypes.create_string_buffer(size.value))
    nvrtc.nvrtcDestroyProgram(ctypes.byref(program))
    text = log.value.decode()
    assert not failed and "warning" not in text, text
    return {name: Usage(*map(int, numbers)) for name, *numbers in re.findall(_USAGE, text)}
