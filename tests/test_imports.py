"""What importing loads. No module imports itself by way of others, not even inside a function."""

import ast
import os
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

import glueball

PACKAGE = Path(__file__).parents[1] / "src" / "glueball"


def imports(package):
    """For each module, those of the package that it names in any import statement."""
    paths = {
        ".".join(path.relative_to(package.parent).with_suffix("").parts).removesuffix(".__init__"): path
        for path in package.rglob("*.py")
    }
    graph = {module: set() for module in paths}
    for module, path in paths.items():
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                graph[module] |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                names = (f"{node.module}.{alias.name}" for alias in node.names)
                graph[module] |= {name if name in paths else node.module for name in names}
    return {module: targets & paths.keys() for module, targets in graph.items()}


def test_the_package_has_no_circle_of_imports():
    TopologicalSorter(imports(PACKAGE)).prepare()


def test_a_circle_through_a_function_is_found(tmp_path):
    (package := tmp_path / "package").mkdir()
    (package / "first.py").write_text("from package.second import name")
    (package / "second.py").write_text("def name():\n    from package import first")
    with pytest.raises(CycleError):
        TopologicalSorter(imports(package)).prepare()


@pytest.mark.slow
def test_type_checkers_see_each_public_name_and_importing_loads_none():
    source = Path(glueball.__file__)
    assert source.with_name("py.typed").exists()
    script = (
        "import sys, typing, glueball\n"
        "assert 'numpy' not in sys.modules\n"
        "for name in glueball.__all__: getattr(glueball, name)\n"
        "typing.TYPE_CHECKING, seen = True, {}\n"
        f"exec(open({os.fspath(source)!r}, encoding='utf-8').read(), seen)\n"
        "assert all(seen[name] is getattr(glueball, name) for name in glueball.__all__)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
