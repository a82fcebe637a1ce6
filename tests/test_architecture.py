import ast
import graphlib
import subprocess
import sys
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parent.parent / "jrp_dagster"
LAYERS = (
    "__init__ definitions cli orchestration api intake warehouse report planning search model schema settings bundled"
)
RANK = {layer: rank for rank, layer in enumerate(LAYERS.split())}
# The lowest layer that may import each library.
LOWEST_USER = {"dagster": "orchestration", "typer": "cli", "duckdb": "report", "pandas": "planning"}


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


@pytest.mark.parametrize("layer", RANK)
def test_imports_point_down(layer):
    paths = [*PACKAGE.glob(f"{layer}.py"), *PACKAGE.glob(f"{layer}/**/*.py")]
    assert paths
    for path in paths:
        for library, *inner in imports_of(path):
            if library == "jrp_dagster":
                assert RANK[inner[0]] >= RANK[layer], f"{path} imports {inner[0]}"
            elif library in LOWEST_USER:
                assert RANK[layer] <= RANK[LOWEST_USER[library]], f"{path} imports {library}"


def test_no_files_import_each_other_in_a_circle():
    paths = {path.relative_to(PACKAGE.parent).with_suffix("").parts: path for path in PACKAGE.rglob("*.py")}
    paths = {name[:-1] if name[-1] == "__init__" else name: path for name, path in paths.items()}
    graph = {
        module: {tuple(name if tuple(name) in paths else name[:-1]) for name in imports_of(path)} & paths.keys()
        for module, path in paths.items()
    }
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(paths)


def test_every_part_of_the_package_is_a_layer():
    assert {path.relative_to(PACKAGE).parts[0].removesuffix(".py") for path in PACKAGE.rglob("*.py")} == set(RANK)


def test_the_commands_are_declared_without_importing_a_large_library():
    code = "import sys, jrp_dagster.cli.app; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "typer" in loaded and not {"dagster", "duckdb", "numba", "numpy", "pandas", "pydantic"} & set(loaded)
