import re
from pathlib import Path

import numpy as np
import pytest

from glueball._device.cuda import source
from tests.device.cuda.nvrtc import compiled

pytestmark = pytest.mark.slow

ARCHITECTURES = ("sm_80", "sm_90")
PYTHON = "".join(path.read_text() for path in Path(source.__file__).parent.glob("*.py"))
UPDATES = {rule + loops for rule in ("heat", "overrelax") for loops in ("", "_with_rectangles")}
LAUNCHED = set(re.findall(r'(?:kernel|launcher|_copy)\(\s*"(\w+)"', PYTHON)) | UPDATES


@pytest.mark.parametrize("architecture", ARCHITECTURES)
@pytest.mark.parametrize("dtype", [np.complex64, np.complex128])
@pytest.mark.parametrize("colours", [2, 3, 4])
def test_every_kernel_that_is_launched_compiles(colours, dtype, architecture):
    flowing = set() if dtype == np.complex64 else {"flow_force", "flow_move", "clover"}
    assert compiled(colours, dtype, architecture, "--Ofast-compile=max").keys() == LAUNCHED - flowing


@pytest.mark.parametrize("architecture", ARCHITECTURES)
def test_su3_stays_in_the_registers_in_single_precision(architecture):
    usage = compiled(3, np.complex64, architecture)
    assert [name for name, own in usage.items() if own.spilled_bytes] == []
    assert [name for name in UPDATES if usage[name].stack_bytes or usage[name].registers > 128] == []
