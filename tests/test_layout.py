"""The shape of the package, as docs/development.md states it."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
from collections import Counter
from functools import cache
from graphlib import TopologicalSorter
from importlib import import_module
from pathlib import Path

import pytest

from glueball._kernel import instruction_set

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "src" / "glueball"
MANUAL = (ROOT / "docs" / "development.md").read_text()
LAYERS = {
    part: int(layer)
    for layer, parts in re.findall(r"^\| (\d+) \|(.*)", MANUAL, re.MULTILINE)
    for part in re.findall(r"`(_\w+)`", parts)
}
BELOW_ALL = dict.fromkeys(["_arguments", "_errors", "_files", "_text", "_version"], 0)
# Single modules on top of the layers, which only the command line and each other may use.
ON_TOP = LAYERS["_cli"] - 0.5


@cache
def imports():
    """Pairs of a module and one that it imports anywhere, each as its path below the package."""
    pairs = []
    for path in PACKAGE.rglob("*.py"):
        module = path.relative_to(PACKAGE).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text())):
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            if isinstance(node, ast.ImportFrom):
                assert not node.level, f"{path} has a relative import"
                names = [f"{node.module}.{alias.name}" for alias in node.names]
            pairs += [(module, tuple(name.split(".")[1:])) for name in names if name.startswith("glueball.")]
    return pairs


def test_the_manual_lists_every_folder():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(LAYERS)


def test_imports_point_down():
    def layer(module):
        return (LAYERS | BELOW_ALL).get(module[0], ON_TOP)

    upward = [
        (source, target)
        for source, target in imports()
        if source[0] not in (target[0], "__main__")
        and layer(target) >= layer(source)
        and not layer(source) == layer(target) in (0, ON_TOP)
    ]
    assert upward == []


def test_runs_name_no_method_and_reports_only_for_their_public_attributes():
    methods = {path.parent.name for path in PACKAGE.glob("_methods/*/method.py")}
    naming = {
        source
        for source, target in imports()
        if source[0] in ("_runs", "_report") and target[0] == "_methods" and target[1] in methods
    }
    assert naming == {("_report", "report")}


def test_methods_build_on_each_other_in_no_circle():
    sorter = TopologicalSorter()
    for source, target in imports():
        if source[0] == target[0] == "_methods" and source[1] != target[1]:
            sorter.add(source[1], target[1])
    order = list(sorter.static_order())
    assert order.index("ratios") < order.index("correlators")


def test_no_folder_is_crowded_and_no_prefix_stands_in_for_one():
    for top in ("src", "tests", "benchmarks", "validation", "examples"):
        assert max(Counter(path.parent for path in (ROOT / top).rglob("*.py")).values()) <= 20
    modules = [path for path in PACKAGE.rglob("*.py") if not path.name.startswith("_")]
    prefixes = Counter((path.parent, path.stem.partition("_")[0]) for path in modules)
    assert [place for place, count in prefixes.items() if count > 1] == []


def test_the_tests_have_the_folders_of_the_source():
    for path in (ROOT / "tests").glob("*/**/test_*.py"):
        assert (PACKAGE / f"_{path.parent.relative_to(ROOT / 'tests')}").is_dir(), path


@pytest.mark.slow
def test_workers_load_no_analysis():
    script = "import sys, glueball._runs.runfile; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], check=True, capture_output=True, text=True).stdout
    assert {"pyerrors", "matplotlib", "pandas"}.isdisjoint(loaded.split())


@pytest.mark.slow
def test_a_new_method_is_one_folder_and_one_line(tmp_path):
    copy = shutil.copytree(PACKAGE, tmp_path / "glueball")
    for name in ("cpu", instruction_set()):
        shutil.copy(import_module(f"glueball._kernel._{name}").__file__, copy / "_kernel")
    shutil.copytree(ROOT / "docs" / "plaquette", copy / "_methods" / "plaquette")
    registry = copy / "_methods" / "__init__.py"
    registry.write_text(registry.read_text().replace("_FOLDERS = (", '_FOLDERS = ("plaquette", '))
    # An editable install's finder would lead every process back to the checkout.
    (tmp_path / "sitecustomize.py").write_text(
        "import sys\nsys.meta_path[:] = [f for f in sys.meta_path if 'ScikitBuild' not in type(f).__name__]"
    )
    (tmp_path / "run.toml").write_text("[lattice]\nbeta = 1\nL = 2\nT = 4\n[plaquette]\nsweeps = 3\n")

    def glueball(*words):
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        command = [sys.executable, "-m", "glueball", *words]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)

    assert "Plaquette" in glueball("run", "run.toml", "--configs", "256", "--seed", "1", "--workers", "1")
    (plaquette,) = json.loads(glueball("report", "runs/run", "--json"))["plaquettes"]
    assert plaquette["value"] == pytest.approx(1 / 18 + 1 / 216, abs=0.005)  # the strong-coupling series
