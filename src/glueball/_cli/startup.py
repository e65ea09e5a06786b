"""What makes a command start quickly. It changes the whole process, so only the command line may use it."""

import gc
import os
import sys
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

# pyerrors imports these for plots and file formats of its own, which takes as long as all the rest.
_DEFERRED = ("matplotlib", "matplotlib.pyplot", "matplotlib.gridspec", "pandas", "h5py")


def start_quickly() -> None:
    # The analysis has small matrices only, and idle BLAS threads spin on every core of a node.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and little garbage.
    gc.set_threshold(100_000)
    sys.meta_path.insert(0, _PyerrorsFinder())


class _Deferred(ModuleType):
    """Stands in for a module, and imports it when it is first used."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") and name != "__version__":
            raise AttributeError(name)
        if sys.modules.get(self.__name__) is self:  # pyerrors needs it while it loads after all
            _withdraw()
        return getattr(import_module(self.__name__), name)


def _withdraw() -> None:
    for name in _DEFERRED:
        if isinstance(sys.modules.get(name), _Deferred):
            del sys.modules[name]


class _PyerrorsFinder:
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name) if name == "pyerrors" else None
        if spec is None or spec.loader is None:
            return None
        execute = spec.loader.exec_module

        def execute_with_stand_ins(module: ModuleType) -> None:
            _stand_in()
            try:
                execute(module)
            except ImportError:  # a version that takes more from them than stand-ins have
                _withdraw()
                execute(module)
            finally:
                _withdraw()

        spec.loader.exec_module = execute_with_stand_ins  # type: ignore[method-assign]
        return spec


def _stand_in() -> None:
    for name in [name for name in _DEFERRED if name.partition(".")[0] not in sys.modules]:
        sys.modules[name] = _Deferred(name)
        package, _, child = name.partition(".")
        if child:
            setattr(sys.modules[package], child, sys.modules[name])
