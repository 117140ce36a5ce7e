"""Imports run one way, and heavy libraries stay where they belong."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "routewarp"
LAYERS = [
    {"model"},
    {"formats", "core"},
    {"report", "generate", "cpu_fallback", "gpu"},
    {"evaluator"},
    {"search"},
    {"solver"},
    {"cluster"},
    {"bench"},
    {"cli"},
]
LEVEL = {name: level for level, layer in enumerate(LAYERS) for name in layer}
SOURCES = [path for path in sorted(PACKAGE.rglob("*.py")) if path.parent != PACKAGE or path.stem in LEVEL]


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def home_of(path):
    return path.relative_to(PACKAGE).parts[0].removesuffix(".py")


def test_a_package_imports_only_from_those_below_it():
    upward = [
        f"{path.relative_to(PACKAGE)} imports {name}"
        for path in SOURCES
        for name in imports_of(path)
        if name.startswith("routewarp.") and (other := name.split(".")[1]) != home_of(path)
        if LEVEL.get(other, len(LAYERS)) >= LEVEL[home_of(path)]
    ]
    assert not upward


@pytest.mark.parametrize("library", ["cupy", "numba.cuda"])
def test_only_the_gpu_package_imports(library):
    homes = {home_of(path) for path in SOURCES for name in imports_of(path) if name.startswith(library)}
    assert homes == {"gpu"}


def test_the_model_and_the_command_line_load_without_numba():
    code = "import sys, routewarp.cli, routewarp as rw; rw.Problem, rw.read; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
