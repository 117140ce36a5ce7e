"""Ruin-and-recreate as a batch operation: many annealing chains, each on a solution or on a part of one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from routewarp.engine.engine import Engine, Routes, bytes_of, row_of, split_row, weight_bits
from routewarp.kernels.annealing import chain
from routewarp.kernels.annealing import steps as kernel
from routewarp.kernels.annealing.ruin import STRING_STEPS
from routewarp.kernels.annealing.steps import Annealing, anneal
from routewarp.kernels.formulas.limits import NO_MOVE, PADDING
from routewarp.kernels.formulas.prices import DOUBLING
from routewarp.kernels.formulas.staging import staged_rows
from routewarp.kernels.language.random_numbers import FRACTION_BITS

# A launch is the unit of work on every device, so its length is part of what a seed means. At 100 nodes it has 1,500
# steps: enough to pay for unpacking, and short enough for one GPU launch.
LAUNCH_WORK = 300_000
STEP_OVERHEAD = 100  # What a step costs besides its scans, in places.
CHAINS_A_TEAM = 8  # Between looks at the clock.
ROUTES_RUINED = 1.3  # Where routes are short, a step removes no more than this many routes' worth of stops.
STAGED_BYTES = 1 << 24  # For a team's staged arcs. Larger members gather theirs again as needed.


@dataclass(frozen=True)
class Ruin:
    removed: float = 10  # Stops in a step, on average.
    longest_string: int = 10
    crossing: float = 0.1  # The share of steps that also exchange two tails.
    feasible_share: float = 0.5  # Of the time that each rule should hold, where its weight adapts.
    adaptation: float = 0.003  # Doublings in one adjustment. Quick weights swing, and cost up to 2% of quality.


@dataclass
class Member:
    routes: Routes
    slots: int  # The most routes that it may have.
    prices: np.ndarray  # A row of `Engine.price_row`.
    absent: list[int] = field(default_factory=list)
    adaptive: bool = False  # Whether the weights follow the violations.
    prize: float = 0.0  # For leaving a node out, in units of cost,
    patience: float = 0.0  # and its growth in each step that the node stays out.
    may_skip_orders: bool = False  # Whether a node may stay out because its place costs more than that.


class Annealer:
    STEPS_A_REWEIGHING = kernel.REWEIGH_EVERY

    def __init__(self, engine: Engine, members: Sequence[Member], ruin: Ruin) -> None:
        self._engine, self._ruin, self.size = engine, ruin, len(members)
        self._nodes = max(
            sum(map(len, member.routes)) + len(member.absent) + int(member.slots) + 1 for member in members
        )
        self._width = 2 * self._nodes + 2 if engine.problem.reloads else self._nodes
        self._step_work = (self._nodes + STEP_OVERHEAD) * (1 + max(len(member.absent) for member in members) // 20)
        self._allocate(len(members[0].prices))
        self._has_work = np.zeros(self.size, bool)
        self.replace(np.arange(self.size), members)

    def replace(self, numbers: np.ndarray, members: Sequence[Member]) -> None:
        """Start these members afresh. None may have more nodes and slots than the largest had at first."""
        packed = np.full((len(members), self._width), PADDING, np.int32)
        for target, member in zip(packed, members, strict=True):
            row = row_of(member.routes, member.slots) + member.absent
            target[: len(row)] = row
        self._rows.write((0, numbers), packed)
        self._absences.write((0, numbers), 0)
        self._best.write((0, numbers, slice(1, None)), PADDING)
        self._prices.write((0, numbers), np.array([member.prices for member in members]))
        self._controls.write((0, numbers), np.array([self._controls_of(member) for member in members]))
        self._has_work[numbers] = [bool(member.absent or any(member.routes)) and member.slots > 0 for member in members]

    def _allocate(self, price_columns: int) -> None:
        engine, size, width = self._engine, self.size, self._width
        each_node = staged_rows(engine.instance)
        self._cached = 1 << min(
            self._nodes.bit_length(), max(STAGED_BYTES // (4 * width * each_node), 2).bit_length() - 1
        )
        lasting = [(1, size, width)] * 3 + [(1, size, kernel.CONTROL_COLUMNS), (1, size, price_columns)]
        scratch = [
            (1, chain.SCRATCH_ROWS, width),
            (2, chain.state_rows(engine.instance), width),
            (1, (min(self._cached, width) + 1) * each_node, width),
        ]
        left = engine.require(bytes_of(*lasting, *scratch), f"A batch of {size:,} searches")
        self._teams = min(engine.backend.teams, size, 1 + left // bytes_of(*scratch))
        self._rows, self._absences, self._best, self._controls, self._prices = map(engine.backend.allocate, lasting)
        self._scratch = [engine.backend.allocate((self._teams * layers, rows, width)) for layers, rows, _ in scratch]

    def _controls_of(self, member: Member) -> np.ndarray:
        fixed, ruin = self._engine.fixed, self._ruin
        nodes = [node for route in member.routes for node in route]
        stops = (
            np.count_nonzero(np.diff(fixed.sites[[0, *nodes]]) * fixed.sites[nodes])
            if fixed.has_reloads_or_batches
            else len(nodes)
        )
        longest = max(min(ruin.longest_string, stops / max(sum(map(bool, member.routes)), 1)), 1)
        removed = min(ruin.removed, ROUTES_RUINED * max(longest, 4))
        controls = np.zeros(kernel.CONTROL_COLUMNS, np.int32)
        controls[kernel.LONGEST], controls[kernel.CROSSING] = round(longest), round(256 * ruin.crossing)
        controls[kernel.STRINGS] = STRING_STEPS * max(4 * removed / (1 + longest) - 1, 1) if ruin.removed else 0
        controls[kernel.PRIZE], controls[kernel.PATIENCE] = (
            fixed.price(member.prize),
            fixed.price(member.patience),
        )
        controls[kernel.MAY_SKIP] = member.may_skip_orders
        if member.adaptive:
            controls[kernel.RAISE] = DOUBLING * ruin.adaptation * ruin.feasible_share
            controls[kernel.LOWER] = DOUBLING * ruin.adaptation * (1 - ruin.feasible_share)
        controls[kernel.BEST_ABSENT] = NO_MOVE
        return controls

    @property
    def steps_per_launch(self) -> int:
        """The most steps at a time. Each absent node is tried again in every step."""
        return max(LAUNCH_WORK // self._step_work, 1)

    def run(self, steps: Any, temperature: Any, rng: np.random.Generator, stop: Callable[[], bool]) -> None:
        """Up to `steps_per_launch` steps, at a temperature in units of cost. Either may be one for each member."""
        controls = np.empty((self.size, 3), np.int32)
        controls[:, kernel.SEED] = rng.integers(1 << 31, size=self.size)
        controls[:, kernel.STEPS] = self._has_work * np.asarray(steps)
        heat = np.asarray(temperature, float) * (self._engine.fixed.cost_scale / (1 << FRACTION_BITS))
        controls[:, kernel.HEAT] = weight_bits(heat)
        self._controls.write((0, slice(None), slice(3)), controls)
        tables = self._rows, self._absences, self._best, self._controls, self._prices, *self._scratch
        job = Annealing._make((*(each.table for each in tables), self._cached, self._width))
        work = 10 * int(controls[:, kernel.STEPS].max()) * self._step_work
        at_once = CHAINS_A_TEAM * self._teams
        for first in range(0, self.size, at_once):
            if first and stop():
                return
            self._engine.launch(anneal, job, range(first, min(first + at_once, self.size)), work, self._teams)
            self._engine.backend.wait()  # Or a GPU's queue would run on past the time limit.

    def set_patience(self, patience: float) -> None:
        self._controls.write((0, slice(None), kernel.PATIENCE), max(self._engine.fixed.price(patience), 1))

    def fewest_absent(self) -> np.ndarray:
        """In each member's best feasible state; a huge number where it has had none."""
        return self._controls.read((0, slice(None), kernel.BEST_ABSENT))

    def best(self) -> list[tuple[Routes, list[int]] | None]:
        """Each member's best feasible routes and the nodes that they leave out, if it has had any."""
        return [self._used(row) if row[1] != PADDING else None for row in self._best.read(0)]

    def last(self) -> list[tuple[Routes, list[int]]]:
        return [self._used(row) for row in self._rows.read(0)]

    def prices(self) -> np.ndarray:
        return self._prices.read(0)

    def _used(self, row: np.ndarray) -> tuple[Routes, list[int]]:
        routes, absent = split_row(row)
        return [
            route for route in (map(self._engine.tidy, routes) if self._engine.problem.reloads else routes) if route
        ], absent
