"""Whether there is a GPU to run on."""

from glueball._errors import GlueballError

_NO_DRIVER, _NO_CARD = 35, 100  # CUDA's numbers for these errors


class NoGpuError(GlueballError):
    """Something that a GPU needs is missing, or the run does not fit on it."""


def card_count() -> int:
    """It opens none, since a cluster may allow each card only one process."""
    try:
        import cupy
    except ImportError:
        raise NoGpuError("CuPy is not installed, or does not load: run pip install '.[cuda]'") from None
    runtime = cupy.cuda.runtime
    try:
        return runtime.getDeviceCount()
    except runtime.CUDARuntimeError as error:
        causes = {
            _NO_DRIVER: "there is no NVIDIA driver, or it is too old for this CuPy",
            _NO_CARD: "there is no NVIDIA card",
        }
        raise NoGpuError(causes.get(error.status, f"CUDA does not start ({error})")) from None
