"""What an installation promises. `scripts/lowest` tries the lower bounds themselves."""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]


def test_every_dependency_has_a_lower_bound_that_excludes_what_is_known_to_break():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    allowed = {requirement.name: requirement.specifier for requirement in map(Requirement, listed)}
    assert [name for name, versions in allowed.items() if "0" in versions] == []
    assert "0.17.5" not in allowed["typer"]  # it crashes with click 8.3


def test_the_set_up_leaves_bytecode_even_where_python_is_told_to_write_none(tmp_path):
    """In a toy checkout, whose pip installs nothing."""
    modules = ["src/ours.py", ".venv/lib/site-packages/library.py"]
    for name in [
        *modules,
        "pyproject.toml",
        "CMakeLists.txt",
        "kernel/module.cpp",
        "kernel/cuda/flow.hpp",
        ".venv/bin/pip",
    ]:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch(0o755)
    python = tmp_path / ".venv/bin/python"
    python.write_text(f'#!/bin/sh\n[ "$2" = pip ] || [ "$1" = -c ] || exec "{sys.executable}" "$@"\n')
    python.chmod(0o755)
    shutil.copytree(ROOT / "scripts", tmp_path / "scripts")
    subprocess.run(
        [tmp_path / "scripts/setup"], check=True, env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    )
    assert sorted(path.name.partition(".")[0] for path in tmp_path.rglob("*.pyc")) == ["library", "ours"]
