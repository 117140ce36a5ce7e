"""The line of Markov chains on the device, and how they pass solutions along it."""

from collections.abc import Callable

import numpy as np

from routewarp.engine.engine import Engine, Routes, bytes_of, row_of, split_row, weight_bits
from routewarp.engine.workspace import int64_at
from routewarp.kernels.formulas.limits import NO_MOVE
from routewarp.kernels.language.random_numbers import FRACTION_BITS
from routewarp.model.problem import Problem
from routewarp.search.correlation import Correlation
from routewarp.search.papers.p_sa.kernels.linked_routes import state_rows
from routewarp.search.papers.p_sa.kernels.metropolis import Metropolis, run_chain

STEP_WORK = 50  # A random step takes about as long as this many moves in vector lanes.
STEPS_PER_LAUNCH = 1_000_000  # For each team, between looks at the clock.
PAIRS_AT_ONCE = 1_000_000


def best_to_follow(problem: Problem, count: int) -> np.ndarray:
    """[node, rank]: the customers that each could best follow."""
    correlation, nodes = Correlation(problem), np.arange(problem.num_customers + 1)
    ranked = []
    for some in np.array_split(nodes[:, None], 1 + len(nodes) ** 2 // PAIRS_AT_ONCE):
        values = np.where(nodes[1:] == some, np.inf, correlation.between(nodes[1:], some))
        ranked.append(1 + np.argsort(values, axis=1, kind="stable")[:, :count])
    return np.vstack(ranked)


def best_holders(best_costs: np.ndarray) -> np.ndarray:
    """For each chain, the one with the cheapest best from the start of the line up to it. Of equals, the nearest."""
    leads = best_costs == np.minimum.accumulate(best_costs)
    return np.maximum.accumulate(np.where(leads, np.arange(len(best_costs)), 0))


class Chains:
    """With `by_fleet` their cost is the paper's, which counts routes and customers; without, it is the objective."""

    def __init__(
        self, engine: Engine, size: int, start: Routes, routes: int, neighbours: np.ndarray, by_fleet: bool
    ) -> None:
        """The start must be feasible. Each chain has room for that many routes."""
        self._engine, self._size, self._teams = engine, size, min(engine.backend.teams, size)
        self._cost_scale = 1 if by_fleet else engine.fixed.cost_scale
        row = row_of(start, routes)
        rows_shape, costs_shape = (1, size, len(row)), (1, size, 2)
        states_shape = (self._teams, state_rows(engine.instance), routes + engine.count)
        shapes = rows_shape, costs_shape, rows_shape, costs_shape, states_shape
        engine.require(bytes_of(*shapes), f"A line of {size:,} chains")
        buffers = map(engine.backend.allocate, shapes)
        self._current, self._current_cost, self._best, self._best_cost, self._states = buffers
        self._prices, self._neighbours = engine.upload(engine.price_row()[None, None]), engine.upload(neighbours[None])
        self._job = Metropolis(
            current=self._current.table,
            current_cost=self._current_cost.table,
            best=self._best.table,
            best_cost=self._best_cost.table,
            prices=self._prices.table,
            neighbours=self._neighbours.table,
            states=self._states.table,
            routes=routes,
            customers=sum(map(len, start)),
            by_fleet=int(by_fleet),
            neighbour_count=neighbours.shape[1],
            seed=0,
            steps=0,
            temperature=0,
        )
        self._current.write(0, row)
        self._best_cost.write(0, NO_MOVE)
        self._launch(self._job, range(size))  # With no steps, it prices the start and makes that the best.

    def _launch(self, job: Metropolis, chains: range) -> None:
        self._engine.launch(run_chain, job, chains, STEP_WORK * (job.steps + job.customers), self._teams)

    def walk(self, steps: int, temperature: float, rng: np.random.Generator, stop: Callable[[], bool]) -> None:
        """Each chain tries that many moves."""
        weight = int(weight_bits(temperature * self._cost_scale / (1 << FRACTION_BITS)))
        job = self._job._replace(seed=int(rng.integers(1 << 31)), steps=steps, temperature=weight)
        at_once = self._teams * max(STEPS_PER_LAUNCH // (steps + job.customers), 1)
        for first in range(0, self._size, at_once):
            if first and stop():
                return
            self._launch(job, range(first, min(first + at_once, self._size)))

    def _hand_over(self, givers: np.ndarray, to_current: np.ndarray, to_best: np.ndarray) -> None:
        """Each chain has a giver, whose best replaces its current solution and its best where these masks say so."""
        rows, costs = self._best.read(0)[givers], self._best_cost.read(0)[givers]
        for own_rows, own_costs, takes in (
            (self._current, self._current_cost, to_current),
            (self._best, self._best_cost, to_best),
        ):
            if len(takers := np.flatnonzero(takes)):
                own_rows.write((0, takers), rows[takers])
                own_costs.write((0, takers), costs[takers])

    def pass_on(self) -> None:
        """Equation 16, down the line: a chain goes on from its left neighbour's best if that beats where it is now."""
        current_costs, best_costs = int64_at(self._current_cost.read(0), 0), int64_at(self._best_cost.read(0), 0)
        givers = np.r_[0, best_holders(best_costs)[:-1]]
        has_neighbour, offered = np.arange(self._size) > 0, best_costs[givers]
        self._hand_over(givers, to_current=has_neighbour & (offered < current_costs), to_best=offered < best_costs)

    def distribute(self) -> None:
        """The master hands the last chain's best, which has come down the whole line, to all."""
        everyone = np.ones(self._size, bool)
        self._hand_over(np.full(self._size, self._size - 1), to_current=everyone, to_best=everyone)

    def best_cost(self) -> int:
        """That of the last chain."""
        return int(int64_at(self._best_cost.read((0, self._size - 1)), 0))

    def best(self) -> Routes:
        routes, _ = split_row(self._best.read((0, self._size - 1)))
        return [route for route in routes if route]
