import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
MESSAGE = "glueball needs GCC 9 or Clang 10, or newer"

pytestmark = pytest.mark.skipif(not shutil.which("cmake"), reason="CMake is not on the path")


def configure(folder, flags):
    """Stops where Python is looked for, just after the check of the compiler."""
    options = [f"-DCMAKE_CXX_FLAGS={flags}", "-DCMAKE_DISABLE_FIND_PACKAGE_Python=ON"]
    return subprocess.run(["cmake", "-S", ROOT, "-B", folder, *options], capture_output=True, text=True)


def test_a_compiler_without_vector_conversions_gets_one_line_that_names_a_better_one(tmp_path):
    result = configure(tmp_path, "-D__builtin_convertvector=not_built_in")
    (line,) = [line for line in result.stderr.splitlines() if MESSAGE in line]
    assert line.endswith("set CXX to such a compiler")
    assert result.stderr.count("CMake Error") == 1
    assert result.returncode != 0


def test_this_compiler_passes_the_check(tmp_path):
    result = configure(tmp_path, "")
    assert "GLUEBALL_HAS_VECTORS - Success" in result.stdout
    assert MESSAGE not in result.stderr
