"""A population's memory on the device, and the launches that work on it.

Rows stay for every solution. Summaries and best moves take far more room, so if they do not all fit, the solutions
take turns in chunks. The results are the same; only the reuse between calls is lost.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from routewarp.engine.engine import Engine, Routes, bytes_of, row_of, split_row
from routewarp.engine.fleet_engine import FleetEngine
from routewarp.engine.kinds import longest_string
from routewarp.kernels.formulas.day import DAY_ROWS
from routewarp.kernels.formulas.limits import NO_MOVE, PADDING
from routewarp.kernels.formulas.prices import LOAD_WEIGHT, Prices, fleet_price
from routewarp.kernels.formulas.staging import staged_rows
from routewarp.kernels.language.backend import Buffer, Shape
from routewarp.kernels.language.lanes import MOST_LANES
from routewarp.kernels.language.tables import LOW_BITS
from routewarp.kernels.sweep import packed, pricing, route_pairs, selection
from routewarp.kernels.sweep.applying import Applying, apply_moves
from routewarp.kernels.sweep.neighbourhood import RING
from routewarp.kernels.sweep.packed import LONGEST_STRING, STALE, Packed, piece_row
from routewarp.kernels.sweep.route_pairs import CONTENDERS, EVERY_MOVE, IMPROVING, MOST_IMPROVING, Sweep, sweep_route
from routewarp.kernels.sweep.selection import Selection, select_moves
from routewarp.kernels.sweep.summarising import summarise

NO_ASPIRATION = -(1 << 58)
SWEEP_SLICE = 50_000_000  # Moves for each team between looks at the clock.
DAYS_BYTES = 1 << 28  # For the routes that a fleet's threads write out. It may hold a GPU to fewer teams.
FLEET_MOVE_WORK = 40  # One of a fleet's moves takes about as long as this many others.
SUMMARY_WORK = 40  # A position's summaries take about as long as this many moves.


def int64_at(cells: np.ndarray, column: int) -> np.ndarray:
    return (cells[..., column].astype(np.int64) << LOW_BITS) + cells[..., column + 1]


class Workspace:
    def __init__(self, engine: Engine, size: int, slots: int, drivers: Sequence[int] = ()) -> None:
        """With a fleet, `drivers` has the number of each route slot's vehicle."""
        self.engine, self.size, self.slots, self.drivers = engine, size, slots, list(drivers)
        self.width = engine.count * (2 if engine.problem.reloads else 1) + slots + 1
        threads = MOST_LANES if engine.backend.name == "gpu" and engine.fixed.has_fleet else 1
        day = DAY_ROWS, engine.longest_day(self.width)
        self.teams = min(engine.backend.teams, size * slots, 1 + DAYS_BYTES // bytes_of((threads, *day)))
        instance, capacities = engine.instance, len(engine.problem.capacity)
        self._price_row = engine.price_row()
        self._most_moves = slots + 1
        lasting: dict[str, Shape] = {
            "rows": (1, size, self.width),
            "prices": (1, size, len(self._price_row)),
            "totals": (1, size, packed.EXCESS + 2 * capacities),
            "changed": (1, size, slots),
            "rules": (1, size, selection.RULE_COLUMNS),
            "bars": (1, route_pairs.BAR_ROWS, size),
            "scratch": (self.teams, pricing.SCRATCH_ROWS, self.width),
            "ring": (self.teams, RING * staged_rows(instance), self.width),
            "vehicles": (1, size, slots),
            "days": (self.teams * threads, *day),
        }
        state_rows = piece_row(instance, LONGEST_STRING + 1)
        each = bytes_of((1, state_rows, self.width), (1, 1, slots + 1), (route_pairs.PAIR_LAYERS + 1, slots, slots))
        needed = bytes_of(*lasting.values()) + 4 * size * self._most_moves * selection.MOVE_COLUMNS
        self.resident = min(size, 1 + engine.require(needed + each, f"A population of {size:,}") // each)
        self.rows, self.prices, self.totals, self.changed, self.rules, self._bars, *others = map(
            engine.backend.allocate, lasting.values()
        )
        self.scratch, self.ring, self._vehicles, self._days = others
        self.lineup: list[int] = []  # The vehicle node of each route slot, with a fleet.
        if isinstance(engine, FleetEngine):
            self.lineup = [engine.vehicle_node(driver) for driver in drivers]
            self._vehicles.write(0, np.array(self.lineup) - engine.first_vehicle)
        self.moves = engine.backend.allocate((size, self._most_moves, selection.MOVE_COLUMNS), pad=False)
        self._state = engine.backend.allocate((self.resident, state_rows, self.width))
        self._starts = engine.backend.allocate((1, self.resident, slots + 1))
        self._host_prices = np.tile(self._price_row, (size, 1))
        self.prices.write(0, self._host_prices)
        self._longest, self._rules = 1, (np.zeros(0), np.zeros(0))
        self._swept_with: tuple[int, Buffer | None] | None = None
        self._totals: np.ndarray | None = None
        self._summarised = False
        self._ages = np.zeros((size, slots), np.int32)  # Only with chunks: 0 for the routes that changed last.
        self._skipped_gains = False  # Whether a move that improves may have been skipped.
        self.version = 0  # Of the rows: a move is good for one version only.

    @classmethod
    def of(cls, engine: Engine, members: list[Routes], slots: int, drivers: Sequence[int] = ()) -> "Workspace":
        workspace = cls(engine, len(members), slots, drivers)
        workspace.put(np.arange(len(members)), members)
        return workspace

    @cached_property
    def _pairs(self) -> Buffer:
        return self.engine.backend.allocate((self.resident * route_pairs.PAIR_LAYERS, self.slots, self.slots))

    @cached_property
    def _skipped(self) -> Buffer:
        return self.engine.backend.allocate((self.resident, self.slots, self.slots))

    @property
    def packed(self) -> Packed:
        tables = (
            self.rows,
            self.prices,
            self.totals,
            self.changed,
            self._vehicles,
            self._state,
            self._starts,
            self._days,
        )
        return Packed._make((*(each.table for each in tables), self.resident, self.width, self.slots, self._longest))

    def forget(self, solutions: Any = slice(None)) -> None:
        """Nothing that was worked out for these solutions is used again."""
        self.totals.write((0, solutions, STALE), 1)
        self.changed.write((0, solutions), 1)
        self._totals, self._summarised = None, False

    def _in_slots(self, routes: Routes) -> Routes:
        """A fleet's routes go to the slots of their classes, in their order."""
        if not self.lineup:
            return routes
        by_class = {
            vehicle: iter([route[1:] for route in routes if route[0] == vehicle])
            for vehicle in {route[0] for route in routes}
        }
        return [next(by_class.get(vehicle, iter(())), []) for vehicle in self.lineup]

    def put(self, solutions: np.ndarray, members: list[Routes]) -> None:
        rows = np.full((len(members), self.width), PADDING, np.int32)
        for row, routes in zip(rows, members, strict=True):
            nodes = row_of(self._in_slots(routes), self.slots)
            row[: len(nodes)] = nodes
        self.rows.write((0, solutions), rows)
        self.forget(solutions)
        self.version += 1

    def routes(self, solution: int) -> Routes:
        """Every slot's route, empty ones too."""
        routes = split_row(self.rows.read((0, solution)))[0]
        return (
            [[vehicle, *route] for vehicle, route in zip(self.lineup, routes, strict=True)] if self.lineup else routes
        )

    def set_prices(self, prices: np.ndarray) -> None:
        """One row of `Engine.price_row` for all, or one for each solution."""
        differing = np.flatnonzero((prices != self._host_prices).any(axis=1))
        if len(differing):
            self._host_prices[:] = prices
            self.prices.write(0, self._host_prices)
            self.forget(differing)

    def need_strings(self, longest: int) -> None:
        if longest > self._longest:
            self._longest = longest
            self.forget()

    def chunks(self) -> Iterator[range]:
        """Runs of solutions whose summaries are in place."""
        for first in range(0, self.size, self.resident):
            chunk = range(first, min(first + self.resident, self.size))
            if self.resident < self.size:
                self.totals.write((0, slice(chunk.start, chunk.stop), STALE), 1)
            if self.resident < self.size or not self._summarised:
                self.engine.launch(summarise, self.packed, chunk, SUMMARY_WORK * self.width, self.teams)
                self._summarised = True
            yield chunk

    def read_totals(self) -> np.ndarray:
        if self._totals is None:
            for _ in self.chunks():
                pass
            self._totals = self.totals.read(0)
        return self._totals

    def values(self) -> np.ndarray:
        """Arcs, penalties and vehicles, in fixed point."""
        return int64_at(self.read_totals(), packed.VALUE)

    def arc_costs(self) -> np.ndarray:
        return int64_at(self.read_totals(), packed.COST)

    def vehicles(self) -> np.ndarray:
        return self.read_totals()[:, packed.USED]

    def broken(self) -> np.ndarray:
        """Whether a route breaks a rule."""
        return np.count_nonzero(self.read_totals()[:, packed.WARP :], axis=1) > 0

    def excess(self) -> np.ndarray:
        totals = self.read_totals()
        return np.column_stack([int64_at(totals, column) for column in range(packed.EXCESS, totals.shape[1], 2)])

    def fleet_prices(self, used: np.ndarray) -> np.ndarray:
        """What each solution's value holds for this many vehicles."""
        rows = self._host_prices.tolist()
        return np.array(
            [
                fleet_price(Prices._make([*row[:LOAD_WEIGHT], ()]), count)
                for row, count in zip(rows, used.tolist(), strict=True)
            ]
        )

    def feasible(self) -> np.ndarray:
        return ~self.broken() & (self.vehicles() <= self.engine.fleet_limit)

    def _set_rules(self, fleet_limit: Any, aspiration: Any) -> None:
        if not (np.array_equal(fleet_limit, self._rules[0]) and np.array_equal(aspiration, self._rules[1])):
            self._rules = np.array(fleet_limit), np.array(aspiration, np.int64)
            rules = np.empty((self.size, selection.RULE_COLUMNS), np.int32)
            rules[:, selection.FLEET_LIMIT] = fleet_limit
            rules[:, selection.ASPIRATION], rules[:, selection.ASPIRATION + 1] = divmod(self._rules[1], 1 << LOW_BITS)
            self.rules.write(0, rules)

    def _sweep_job(self, kinds: int, bias: Buffer | None, task: int = EVERY_MOVE) -> Sweep:
        self.need_strings(longest_string(kinds))
        if self._swept_with != (kinds, bias):
            self.changed.write(0, 1)
        self._swept_with = (kinds, bias)
        bias_table = (bias or self.rows).table  # Never read without a bias.
        tables = self._pairs.table, self._skipped.table, self._bars.table, bias_table, self.scratch.table
        return Sweep(self.packed, *tables, self.ring.table, kinds, int(bool(bias)), task)

    def sweep(self, chunk: range, kinds: int, bias: Buffer | None = None, task: int = EVERY_MOVE) -> bool:
        """False if the engine was halted before the end."""
        job, work = self._sweep_job(kinds, bias, task), kinds.bit_count() * self.width**2 / self.slots / 2
        work *= FLEET_MOVE_WORK if self.lineup else 1
        at_once = self.teams * max(int(SWEEP_SLICE / work), 1)
        items = range(chunk.start * self.slots, chunk.stop * self.slots)
        for first in range(0, len(items), at_once):
            if first and self.engine.halted():
                return False
            self.engine.launch(sweep_route, job, items[first : first + at_once], work, self.teams)
        return True

    def _sweep_again(self, chunk: range, kinds: int, bias: Buffer | None, task: int) -> bool:
        """Rebuild the best moves that a chunk lost when it gave up its place.

        Which of two equal moves is kept depends on which route of the pair changed last. So the routes are swept in
        the order in which they changed, and the result is that of a population that fits whole.
        """
        self._sweep_job(kinds, bias)
        index, ages = (0, slice(chunk.start, chunk.stop)), self._ages[chunk.start : chunk.stop]
        ages[:] = [np.unique(row, return_inverse=True)[1] for row in np.where(self.changed.read(index), -1, ages)]
        for age in range(ages.max(), -1, -1):
            self.changed.write(index, ages == age)
            if not self.sweep(chunk, kinds, bias, task):
                self.changed.write(index, 1)
                return False
        return True

    def select(self, chunk: range, most: int, ceiling: int) -> None:
        assert self._swept_with is not None
        job = Selection(self._sweep_job(*self._swept_with), self.rules.table, self.moves.table, most, ceiling)
        self.engine.launch(select_moves, job, chunk, self.slots**2, self.teams)

    def _choose_in(self, chunk: range, kinds: int, bias: Buffer | None, most: int, ceiling: int) -> bool:
        """Choose among the promising moves, then price the skipped ones that could match that, and choose again."""
        task = EVERY_MOVE if self.lineup else MOST_IMPROVING if most == 1 else IMPROVING
        self._skipped_gains |= task == MOST_IMPROVING
        if not (self.sweep if self.resident == self.size else self._sweep_again)(chunk, kinds, bias, task):
            return False
        self.select(chunk, most, ceiling)
        if task != EVERY_MOVE and (ceiling > 0 or self._skipped_gains):
            if not self.sweep(chunk, kinds, bias, CONTENDERS):
                return False
            self.select(chunk, most, ceiling)
        return True

    def choose(
        self,
        kinds: int,
        *,
        bias: Buffer | None = None,
        aspiration: Any = NO_ASPIRATION,
        fleet_limit: Any = None,
        most: int = 1,
        ceiling: int = NO_MOVE,
    ) -> np.ndarray:
        """Leave up to `most` moves for each solution in `moves`, and return the first of each: see `selection`."""
        self.need_strings(longest_string(kinds))
        self._set_rules(self.engine.fleet_limit if fleet_limit is None else fleet_limit, aspiration)
        for chunk in self.chunks():
            if not self._choose_in(chunk, kinds, bias, min(most, self.slots), ceiling):
                self.moves.write((slice(None), 0, selection.KIND), selection.NONE)
                break
        return self.moves.read((slice(None), 0))

    @staticmethod
    def withdraw(moves: np.ndarray, solutions: np.ndarray) -> None:
        """Of the moves that `choose` returned, these solutions are to make none."""
        moves[solutions, selection.KIND] = selection.NONE

    def apply(self, moves: np.ndarray | None = None) -> None:
        """Carry out the moves last chosen, or else these: [solution, move, (kind, first cut, second cut)]."""
        if moves is not None:
            self.moves.write((slice(None), slice(moves.shape[1]), slice(3)), moves[:, :, :3])
            self.moves.write((slice(None), moves.shape[1], selection.KIND), selection.NONE)
        job = Applying(self.packed, self.moves.table, self.scratch.table)
        self.engine.launch(apply_moves, job, range(self.size), 2 * self.width, self.teams)
        self._totals, self._summarised = None, False
        self.version += 1

    def improve(self, kinds: int, fleet_limit: Any = None, most: int = NO_MOVE) -> bool:
        """One step of descent: each solution's best improving moves on disjoint routes. False at a local optimum."""
        found = (self.choose(kinds, fleet_limit=fleet_limit, most=most, ceiling=0)[:, selection.KIND] >= 0).any()
        if found:
            self.apply()
        return bool(found)
