"""The methods. Each is a folder whose `method.py` has a `METHOD`."""

from importlib import import_module

from glueball._interface.job import Job
from glueball._interface.method import Method

# Where every job of a run has a share, the first leads it. So "save" comes last.
_FOLDERS = (
    "ratios",
    "variational",
    "correlators.projected",
    "census",
    "flow",
    "correlators.two_level",
    "save",
)

METHODS: tuple[Method, ...] = tuple(import_module(f"{__name__}.{name}.method").METHOD for name in _FOLDERS)


def method_of(job: Job) -> Method:
    return next(method for method in METHODS if method.name == job.method)
