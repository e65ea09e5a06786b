import math
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
EXAMPLE = ROOT / "examples" / "from_python.py"


def test_the_python_example_finds_the_exact_energy():
    output = subprocess.run([sys.executable, EXAMPLE], check=True, capture_output=True, text=True).stdout
    energy, error = map(float, re.search(r"E = (\S+) \+- (\S+)", output).groups())
    assert abs(energy - math.acosh(1.5)) < 4 * error < 0.5


def test_the_manual_shows_the_example_as_it_is():
    assert EXAMPLE.read_text().partition('"""\n\n')[2] in (ROOT / "docs" / "python.md").read_text()
