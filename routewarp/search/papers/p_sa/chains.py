"""The line of Markov chains on the device, and how they pass solutions along it."""

from collections.abc import Callable

import numpy as np

from routewarp.engine.engine import Engine, Routes, bytes_of, row_of, split_row, weight_bits
from routewarp.engine.workspace import int64_at
from routewarp.kernels.annealing.chain import TOTALS_COLUMNS, state_rows
from routewarp.kernels.formulas.limits import NO_MOVE
from routewarp.kernels.language.random_numbers import FRACTION_BITS
from routewarp.model.problem import Problem
from routewarp.search.correlation import Correlation
from routewarp.search.papers.p_sa.kernels.metropolis import Metropolis, run_chain
from routewarp.search.papers.p_sa.kernels.random_moves import SLOT

STEP_WORK = 50  # A random step takes about as long as this many moves in vector lanes.
STEPS_A_TEAM = 1_000_000  # Between looks at the clock.
PAIRS_AT_ONCE = 1_000_000


def neighbours(problem: Problem, count: int) -> np.ndarray:
    """[node, rank]: the customers that each could best follow."""
    correlation, nodes = Correlation(problem), np.arange(problem.num_customers + 1)
    ranked = []
    for some in np.array_split(nodes[:, None], 1 + len(nodes) ** 2 // PAIRS_AT_ONCE):
        values = np.where(nodes[1:] == some, np.inf, correlation.between(nodes[1:], some))
        ranked.append(1 + np.argsort(values, axis=1, kind="stable")[:, :count])
    return np.vstack(ranked)


def donors(costs: np.ndarray) -> np.ndarray:
    """Equation 16, down the line: whose best each chain ends up with. It keeps its own on a tie."""
    keeps_own = costs == np.minimum.accumulate(costs)
    return np.maximum.accumulate(np.where(keeps_own, np.arange(len(costs)), 0))


class Chains:
    """With `by_fleet` their cost is the paper's, which counts routes and customers; without, it is the objective."""

    def __init__(self, engine: Engine, size: int, start: Routes, slots: int, near: np.ndarray, by_fleet: bool) -> None:
        row = row_of(start, slots)
        self._engine, self._size, self._teams = engine, size, min(engine.backend.teams, size)
        self._nodes, self._scale = sum(map(len, start)), 1 if by_fleet else engine.fixed.cost_scale
        width = slots + engine.count + TOTALS_COLUMNS
        shapes = [(1, size, len(row))] * 3 + [(1, size, 2)]
        shapes += [(self._teams, SLOT + 1, width), (self._teams, state_rows(engine.instance), width)]
        engine.require(bytes_of(*shapes), f"A line of {size:,} chains")
        self._rows, self._best, absences, self._least, scratch, states = map(engine.backend.allocate, shapes)
        prices, neighbours = engine.upload(engine.price_row()[None, None]), engine.upload(near[None])
        self._buffers = self._rows, self._best, self._least, prices, neighbours, absences, scratch, states
        self._terms = slots, self._nodes, int(by_fleet), near.shape[1]
        self._rows.write(0, row)
        self._least.write(0, NO_MOVE)
        self.walk(0, 0.0, np.random.default_rng(0), lambda: False)

    def walk(self, steps: int, temperature: float, rng: np.random.Generator, stop: Callable[[], bool]) -> None:
        """Each chain tries that many moves."""
        heat = int(weight_bits(temperature * self._scale / (1 << FRACTION_BITS)))
        tables = (each.table for each in self._buffers)
        job = Metropolis._make((*tables, *self._terms, int(rng.integers(1 << 31)), steps, heat))
        at_once = self._teams * max(STEPS_A_TEAM // (steps + self._nodes), 1)
        for first in range(0, self._size, at_once):
            if first and stop():
                return
            items = range(first, min(first + at_once, self._size))
            self._engine.launch(run_chain, job, items, STEP_WORK * (steps + self._nodes), self._teams)

    def _adopt(self, takers: np.ndarray, givers: np.ndarray) -> None:
        rows, least = self._best.read(0)[givers], self._least.read(0)[givers]
        for buffer, values in (self._rows, rows), (self._best, rows), (self._least, least):
            buffer.write((0, takers), values)

    def pass_on(self) -> None:
        """A chain whose left neighbour has a better best than its own continues from that."""
        givers = donors(int64_at(self._least.read(0), 0))
        if len(takers := np.flatnonzero(givers != np.arange(self._size))):
            self._adopt(takers, givers[takers])

    def distribute(self) -> None:
        """The master hands the last chain's best, which has come down the whole line, to all."""
        self._adopt(np.arange(self._size), np.full(self._size, -1))

    def least(self) -> int:
        return int(int64_at(self._least.read((0, self._size - 1)), 0))

    def best(self) -> Routes:
        return [route for route in split_row(self._best.read((0, self._size - 1)))[0] if route]
