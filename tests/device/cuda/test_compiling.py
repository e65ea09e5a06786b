import re
from pathlib import Path

import numpy as np
import pytest

from glueball._device.cuda import source, sweeps
from tests.device.cuda.nvrtc import compiled

pytestmark = pytest.mark.slow

ARCHITECTURES = ("sm_80", "sm_90")
PYTHON = "".join(path.read_text() for path in Path(source.__file__).parent.glob("*.py"))
OPERATIONS = {kind + loops for kind in sweeps._KINDS for loops in ("", "_with_rectangles")}
LAUNCHED = set(re.findall(r'(?:kernel|launcher|launch_teams|_copy)\(\s*"(\w+)"', PYTHON)) | OPERATIONS


@pytest.mark.parametrize("architecture", ARCHITECTURES)
@pytest.mark.parametrize("dtype", [np.complex64, np.complex128])
@pytest.mark.parametrize("colours", [2, 3, 4])
def test_every_kernel_that_is_launched_compiles(colours, dtype, architecture):
    flowing = set() if dtype == np.complex64 else {"flow_force", "flow_move", "clover"}
    assert compiled(colours, dtype, architecture, "--Ofast-compile=max").keys() == LAUNCHED - flowing


@pytest.mark.parametrize("architecture", ARCHITECTURES)
def test_su3_stays_in_the_registers_in_single_precision(architecture):
    usage = compiled(3, np.complex64, architecture)
    assert [name for name in {*OPERATIONS, "whole_sweeps"} if usage[name].stack_bytes] == []
    assert {name for name, own in usage.items() if own.spilled_bytes} <= {"smear"}
    assert usage["smear"].spilled_bytes <= 16
    assert [name for name in ("heat", "overrelax", "whole_sweeps") if usage[name].registers > 128] == []


def test_no_function_has_a_static_variable():
    """NVRTC has filled one with zeros in silence, and a build for the host would not show that."""
    within_functions = r"^\S.*\) \{\n(?:(?: .*)?\n)*? +static (?!GLUEBALL_INLINE)"
    assert [
        path.name for path in source.headers() if re.search(within_functions, path.read_text(), re.M)
    ] == []
