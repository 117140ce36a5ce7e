"""Imports run one way, and heavy libraries stay where they belong."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "routewarp"
# Each imports only from those in earlier sets.
LAYERS = [
    {"model"},
    {"formats", "kernels"},
    {"report", "generate", "cpu_fallback", "gpu"},
    {"engine"},
    {"evaluator"},
    {"search"},
    {"solver"},
    {"cluster", "dispatch"},
    {"bench", "server"},
    {"cli"},
]
KERNEL_LAYERS = [{"language"}, {"formulas"}, {"sweep", "annealing"}]
SOURCES = [path for path in sorted(PACKAGE.rglob("*.py")) if path != PACKAGE / "__init__.py"]


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def name_of(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)


IMPORTS = {name_of(path): set(imports_of(path)) for path in SOURCES}


def pairs_under(package):
    """For each import from one part of a package to another: the two parts, and the two full names."""
    for module, names in IMPORTS.items():
        for name in names:
            if module.startswith(f"{package}.") and name.startswith(f"{package}."):
                home, other = (each.removeprefix(f"{package}.").split(".")[0] for each in (module, name))
                if home != other:
                    yield home, other, f"{module} imports {name}"


@pytest.mark.parametrize(("package", "layers"), [("routewarp", LAYERS), ("routewarp.kernels", KERNEL_LAYERS)])
def test_a_package_imports_only_from_those_below_it(package, layers):
    level = {name: level for level, layer in enumerate(layers) for name in layer}
    pairs = list(pairs_under(package))
    assert {home for home, _, _ in pairs} == set(level) - layers[0] - {"kernels"} | {"formats"} & set(level)
    assert not [text for home, other, text in pairs if level.get(other, len(layers)) >= level[home]]


def test_kernels_import_only_kernels():
    kernels = {module: names for module, names in IMPORTS.items() if ".kernels." in module}
    own = {name for names in kernels.values() for name in names if name.startswith("routewarp.")}
    assert own
    assert all(".kernels." in name for name in own)


def test_a_papers_method_is_all_in_its_own_folder():
    assert not list(pairs_under("routewarp.search.papers"))
    shared = {module: names for module, names in IMPORTS.items() if ".papers." not in module}
    assert not [module for module, names in shared.items() if any(".papers." in name for name in names)]


def test_a_driver_names_no_row_or_column_unless_it_launches_a_kernel_of_its_own():
    for module, names in IMPORTS.items():
        if module.startswith("routewarp.search.") and ".kernels." not in module:
            shared = {name for name in names if name.startswith("routewarp.kernels.") and ".limits." not in name}
            has_own = any(".papers." in name and ".kernels." in name for name in names)
            assert has_own or not shared, module


@pytest.mark.parametrize("library", ["cupy", "numba.cuda", "cuda."])
def test_only_the_gpu_package_imports(library):
    users = [module for module, names in IMPORTS.items() if any(name.startswith(library) for name in names)]
    assert {module.split(".")[1] for module in users} == {"gpu"}


@pytest.mark.parametrize("library", ["starlette", "uvicorn"])
def test_only_the_server_package_imports(library):
    users = [module for module, names in IMPORTS.items() if any(name.startswith(library) for name in names)]
    assert {module.split(".")[1] for module in users} == {"server"}


def test_a_solve_does_not_import_numba():
    code = """
import sys, routewarp.cli, routewarp as rw
assert rw.solve(rw.Problem(capacity=1, coordinates=[[0, 0], [1, 1]]), iterations=1, backend="cpu").plan.feasible
sys.exit("numba" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
