"""Times whole sweeps of relocate, swap and 2-opt* over a population, each from nothing cached."""

import statistics
import time
from collections.abc import Callable
from itertools import islice
from typing import Any, cast

import numpy as np
import psutil

from routewarp.bench.counting import moves_of
from routewarp.bench.samples import offspring, parents
from routewarp.cpu_fallback.backend import CpuBackend
from routewarp.engine.engine import Engine
from routewarp.engine.kinds import kind_bits
from routewarp.engine.workspace import Workspace
from routewarp.kernels.formulas.limits import NO_MOVE
from routewarp.kernels.language.backend import Backend, Buffer, Shape, padded
from routewarp.model.errors import InputError
from routewarp.model.problem import Problem
from routewarp.search.scales import typical_weights

KINDS = kind_bits(("relocate", "swap", "2-opt*"), reloads=False)
PHASES = ("summaries", "sweep", "reduction", "transfer")
SAMPLES = 5
BOUNDED_TIME = 0.3  # For timing `best_moves`, beyond the time of the full sweeps.
PACKED_AT_ONCE = 256  # Solutions. As Python lists they take ten times the room of their packed rows.


class _Metered:
    """A back end that adds up what is allocated on it."""

    def __init__(self, backend: Backend) -> None:
        self._backend, self.bytes = backend, 0

    def __getattr__(self, name: str) -> Any:
        return getattr(self._backend, name)

    def allocate(self, shape: Shape, pad: bool = True) -> Buffer:
        self.bytes += 4 * int(np.prod(padded(shape) if pad else shape))
        return self._backend.allocate(shape, pad)


class Throughput:
    """A problem on a device, ready to be measured at any size of population."""

    def __init__(self, problem: Problem, backend: Backend, seed: int = 1, memory_limit: int | None = None) -> None:
        if problem.num_customers < 2:
            raise InputError("an instance needs two customers to have any moves")
        if problem.rules:
            raise InputError(f"throughput is measured on like vehicles, and cannot honour {' or '.join(problem.rules)}")
        self._meter, self._seed = _Metered(backend), seed
        self._engine = engine = Engine(problem, cast(Backend, self._meter), memory_limit)
        self._instance_bytes = self._meter.bytes
        # Any device would find the same ones, and the CPU is never slow at so few.
        self._parents, arc = parents(engine if backend.name == "cpu" else Engine(problem, CpuBackend()), seed)
        weights = typical_weights(engine, arc)
        self._prices = engine.price_row(weights[0], weights[1:])

    def pack(self, size: int) -> tuple[Workspace, int]:
        """A population with a spare route for every solution, and the number of its moves."""
        workspace = Workspace(self._engine, size, slots=max(map(len, self._parents[:size])) + 1)
        workspace.set_prices(self._prices)
        solutions, moves = offspring(self._engine, self._parents, size, self._seed), 0
        for first in range(0, size, PACKED_AT_ONCE):
            members = list(islice(solutions, PACKED_AT_ONCE))
            workspace.put(first + np.arange(len(members)), members)
            moves += sum(moves_of(self._engine, routes) for routes in members)
        return workspace, moves

    def measure(self, size: int, seconds: float) -> dict[str, Any]:
        """The figures of docs/experiments.md, from samples that together take about `seconds`."""
        engine, before = self._engine, self._meter.bytes
        workspace, moves = self.pack(size)
        workspace.choose(KINDS)  # Compiles, and touches every page.
        phases: list[dict[str, float]] = []
        rates, decided = [], []
        for _ in range(SAMPLES):
            rates.append(moves * _calls_a_second(lambda: phases.append(timed_sweep(workspace)[1]), seconds / SAMPLES))
            decided.append(moves * _calls_a_second(lambda: _choose_afresh(workspace), BOUNDED_TIME * seconds / SAMPLES))
        return {
            "population": size,
            "moves": moves // size,
            "moves_per_second": round(statistics.median(rates)),
            "slowest": round(min(rates)),
            "fastest": round(max(rates)),
            "decided_per_second": round(statistics.median(decided)),
            "sweeps": len(phases),
            "seconds": {phase: statistics.fmean(each[phase] for each in phases) for phase in PHASES},
            "memory_bytes": self._instance_bytes + self._meter.bytes - before,
            "process_bytes": psutil.Process().memory_info().rss,
            "chunks": -(-size // workspace.resident),
            "customers": engine.problem.num_customers,
            "routes": round(statistics.mean(map(len, self._parents[:size])), 1),
            "backend": engine.backend.name,
            "threads": engine.backend.teams if engine.backend.name == "cpu" else None,
        }


def _calls_a_second(call: Callable[[], None], seconds: float) -> float:
    began, count = time.perf_counter(), 0
    while not count or time.perf_counter() - began < seconds:
        call()
        count += 1
    return count / (time.perf_counter() - began)


def _choose_afresh(workspace: Workspace) -> None:
    workspace.forget()
    workspace.choose(KINDS)


def timed_sweep(workspace: Workspace) -> tuple[np.ndarray, dict[str, float]]:
    """Each solution's best move, from nothing and with every move priced; and the seconds of each phase."""
    spent, last = dict.fromkeys(PHASES, 0.0), time.perf_counter()

    def lap(phase: str) -> None:
        nonlocal last
        workspace.engine.backend.wait()
        now = time.perf_counter()
        spent[phase], last = spent[phase] + now - last, now

    workspace.forget()
    lap("transfer")
    for chunk in workspace.chunks():
        lap("summaries")
        workspace.sweep(chunk, KINDS)
        lap("sweep")
        workspace.select(chunk, 1, NO_MOVE)
        lap("reduction")
    best = workspace.moves.read((slice(None), 0))
    lap("transfer")
    return best, spent
