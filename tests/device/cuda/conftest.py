"""These tests run the GPU's code on the host, or with GLUEBALL_TEST_CARD=1 on a real card."""

import os
import sys
from importlib import import_module
from pathlib import Path

import pytest

STAND_IN = str(Path(__file__).with_name("stand_in"))
ON_A_CARD = bool(os.environ.get("GLUEBALL_TEST_CARD"))

if not ON_A_CARD:
    sys.path.insert(0, STAND_IN)  # workers get this path too
elif os.environ["GLUEBALL_TEST_CARD"] == "sanitizer":
    import_module("cupy").cuda.set_allocator(None)  # its pool would hide overruns


@pytest.fixture
def gpu():
    """Its batches and units are small, since the host takes its threads one by one."""
    from glueball._device.cuda.device import Cuda

    return Cuda("test", largest_batch=4, speed=0.002)


@pytest.fixture
def stand_in(monkeypatch):
    """For tests that describe a machine to it, or that start the command."""
    if ON_A_CARD:
        pytest.skip("needs the stand-in")
    monkeypatch.setenv("PYTHONPATH", STAND_IN, prepend=os.pathsep)
