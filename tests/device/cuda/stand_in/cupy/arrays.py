"""Arrays that mix with NumPy's only where CuPy's do: as indices."""

import numpy as np

from cupy.cuda import get_current_stream, refuse_while_recording

# With the keywords that CuPy's functions are known to have.
_FUNCTIONS = {
    np.allclose: {"rtol", "atol"},
    np.broadcast_to: set(),
    np.concatenate: {"axis"},
    np.empty_like: {"shape"},
    np.moveaxis: set(),
    np.roll: {"axis"},
    np.split: set(),
    np.stack: {"axis"},
    np.take: {"axis"},
    np.zeros_like: {"order"},
}
_METHODS = ("astype", "conj", "copy", "mean", "repeat", "reshape", "sum", "swapaxes", "view")
_PROPERTIES = ("dtype", "flags", "itemsize", "nbytes", "ndim", "shape", "size", "T", "real", "imag")


def _unwrapped(value):
    if isinstance(value, np.ndarray):
        raise TypeError("an array of the host cannot be used on the card")
    if isinstance(value, list | tuple):
        return type(value)(map(_unwrapped, value))
    return value.memory if isinstance(value, ndarray) else value


def _wrapped(value):
    refuse_while_recording()
    if isinstance(value, list):
        return list(map(_wrapped, value))
    return ndarray(value) if isinstance(value, np.ndarray) else value


class ndarray(np.lib.mixins.NDArrayOperatorsMixin):
    def __init__(self, memory):
        refuse_while_recording()
        self.memory = memory

    @property
    def __cuda_array_interface__(self):
        return self.memory.__array_interface__

    def get(self):
        refuse_while_recording()
        if self.memory.flags.c_contiguous:
            return self.memory.copy()
        with get_current_stream():  # as CuPy does, which forgets a stream that was only `use`d
            return self.memory.copy()

    def __array__(self, *_, **__):
        raise TypeError("an array of the card comes to the host only by get()")

    def __reduce__(self):
        raise TypeError("an array of the card has left its process")

    def __array_ufunc__(self, ufunc, method, *inputs, **keywords):
        if method != "__call__" or keywords.keys() - {"out"}:
            return NotImplemented
        return _wrapped(ufunc(*_unwrapped(inputs), **{key: _unwrapped(out) for key, out in keywords.items()}))

    def __array_function__(self, function, types, arguments, keywords):
        if function not in _FUNCTIONS or keywords.keys() - _FUNCTIONS[function]:
            return NotImplemented
        on_card = 1 if function is np.take and not isinstance(arguments[1], ndarray) else len(arguments)
        return _wrapped(function(*_unwrapped(arguments[:on_card]), *arguments[on_card:], **keywords))

    def __getattr__(self, name):
        if name in _METHODS:
            return lambda *arguments, **keys: _wrapped(getattr(self.memory, name)(*arguments, **keys))
        if name in _PROPERTIES:
            return _wrapped(getattr(self.memory, name))
        raise AttributeError(name)

    def __len__(self):
        return len(self.memory)

    def __iter__(self):
        return map(ndarray, self.memory)

    def __getitem__(self, index):
        return _wrapped(self.memory[index])

    def __setitem__(self, index, value):
        self.memory[index] = _unwrapped(value)
