"""The little of CuPy that glueball uses, on the host. It is meant to allow nothing that CuPy refuses."""

import numpy as np

from cupy import cuda
from cupy.arrays import ndarray
from cupy.kernels import RawModule

__all__ = ["RawModule", "cuda", "ndarray"]


def asarray(array):
    return array if isinstance(array, ndarray) else ndarray(np.array(array))


def ascontiguousarray(array):
    return ndarray(np.ascontiguousarray(array.memory))


def empty(shape, dtype):
    return ndarray(np.full(shape, np.nan, dtype))


def zeros(shape, dtype):
    return ndarray(np.zeros(shape, dtype))


def zeros_like(array):
    return ndarray(np.zeros_like(array.memory))
