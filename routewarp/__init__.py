"""Vehicle routing with simultaneous pickup and delivery and time windows, on CPU vectors or CUDA.

The names in `__all__` are the public API. Every module below is internal, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from routewarp.evaluator.evaluator import Evaluator
    from routewarp.evaluator.moves import Penalties
    from routewarp.evaluator.tabu_memory import TabuMemory
    from routewarp.formats import read, read_plan
    from routewarp.formats.orders import from_orders
    from routewarp.model.errors import InputError, InputWarning
    from routewarp.model.plan import Plan
    from routewarp.model.problem import Problem
    from routewarp.model.vehicle import Break, Vehicle
    from routewarp.report import write
    from routewarp.solver import solve

__all__ = [
    "Break",
    "Evaluator",
    "InputError",
    "InputWarning",
    "Penalties",
    "Plan",
    "Problem",
    "TabuMemory",
    "Vehicle",
    "from_orders",
    "read",
    "read_plan",
    "solve",
    "write",
]

# Loaded on first use, so that a command which needs no kernels does not wait for numba.
_HOMES = {
    "Break": "model.vehicle",
    "Evaluator": "evaluator.evaluator",
    "InputError": "model.errors",
    "InputWarning": "model.errors",
    "Penalties": "evaluator.moves",
    "Plan": "model.plan",
    "Problem": "model.problem",
    "TabuMemory": "evaluator.tabu_memory",
    "Vehicle": "model.vehicle",
    "from_orders": "formats.orders",
    "read": "formats",
    "read_plan": "formats",
    "solve": "solver",
    "write": "report",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'routewarp' has no attribute {name!r}")
    return getattr(import_module(f"routewarp.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
