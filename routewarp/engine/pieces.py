"""Ruin-and-recreate on large solutions, which stay on the device and are cut into pieces again and again."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from routewarp.engine.chains import STEP_OVERHEAD, Chains, Ruin
from routewarp.engine.engine import Engine, Routes, bytes_of, row_of
from routewarp.engine.prices import fleet_prices
from routewarp.kernels.annealing import batch, closing, cutting
from routewarp.kernels.annealing.cutting import DROP, PLACE, SHORTEN, Cutting, cut_pieces
from routewarp.kernels.annealing.spares import OFFERED
from routewarp.kernels.formulas.fleet import BY_LOSS
from routewarp.kernels.formulas.limits import NO_MOVE, PADDING
from routewarp.kernels.language.lanes import MOST_LANES

__all__ = ["DROP", "PLACE", "SHORTEN", "Cut", "Pieces"]

WRITTEN_BACK = {SHORTEN: closing.LAST, PLACE: closing.GAINS, DROP: closing.COMPLETE}
ROOM_TO_SPARE = 1.5  # Slots for each movable node: depots, fixed stretches, and the last stops that a piece takes.
NODE_WORK = 20  # Cutting takes about as long as this many moves for each node.


@dataclass(frozen=True)
class Cut:
    size: int  # Movable nodes in a piece.
    reach: int  # Stops on either side of a neighbour that move with it.
    coverage: float  # The share of a solution whose routes are in pieces at one time.
    aim: int = SHORTEN


class Stock(NamedTuple):
    """As of the last cut."""

    chains: int
    movable: int  # Nodes in all pieces.
    vehicles: int  # Of the first solution at its best,
    absent: int  # and the nodes that it then leaves out.


class Pieces(Chains):
    def __init__(
        self,
        engine: Engine,
        solutions: Sequence[tuple[Routes, list[int]]],
        fleets: Sequence[int],
        prices: np.ndarray,
        cut: Cut,
        ruin: Ruin,
        width: int = 1,
    ) -> None:
        """The routes must keep every rule, and `prices` be hard. Each solution may grow to its entry of `fleets`."""
        count, reloads = len(solutions), int(engine.problem.reloads)
        longest = max((engine.slots_for(route) for routes, _ in solutions for route in routes), default=0)
        whole, has_fleet = 2 * cut.reach + 8 if engine.fixed.has_fixed_stretches else longest, engine.fixed.has_fleet
        slots = (1 + reloads) * (math.ceil(ROOM_TO_SPARE * cut.size) + whole) + 8 + OFFERED * has_fleet
        usual = max(cut.coverage * engine.count / cut.size, 1)
        most = math.ceil(2 * usual)
        spare, nodes = 2 * OFFERED if has_fleet else cutting.SPARE_ROUTES, engine.count + len(engine.problem.kept)
        room = nodes * (2 + has_fleet + 2 * reloads) + most * (spare + 4) + MOST_LANES
        super().__init__(engine, ruin, count, most, slots, count * room, usual, width)
        self.nominal_size, self.step_work, self._cut, self._room = cut.size, cut.size + STEP_OVERHEAD, cut, room
        shapes = [(1, batch.ROW_ROWS, count * room), (1, 1, count * room), (1, count, cutting.PROGRESS_COLUMNS)]
        shapes.append((count, cutting.CUTTING_ROWS, (has_fleet + reloads) * nodes + len(engine.fixed.sites)))
        engine.require(bytes_of(*shapes), f"A population of {count:,}")
        self._solutions, self._best, self._progress, self._scratch = map(engine.backend.allocate, shapes)
        self._scratch.write((slice(None), cutting.POSITION_OF), cutting.NOBODY)
        self.prices.write(0, prices)
        self._own_fleet = fleet_prices(prices).own_fleet
        self._fleets = fleets
        for solution, (routes, absent) in enumerate(solutions):
            self.restart(solution, routes, absent)

    def restart(self, solution: int, routes: Routes, absent: Sequence[int] = ()) -> None:
        """Go on from these routes, and forget that solution's best. `cut` must come next."""
        row = [*row_of(routes, 0), *absent, *self._engine.skipped(routes, absent), PADDING]
        progress = np.zeros(cutting.PROGRESS_COLUMNS, np.int32)
        self._solutions.write((0, batch.NODES, slice(solution * self._room, solution * self._room + len(row))), row)
        progress[[cutting.LENGTH, cutting.BEST_OUT, cutting.FLEET]] = len(row), NO_MOVE, self._fleets[solution]
        self._progress.write((0, solution), progress)
        self.counts.write((0, 0, solution), 0)

    def cut(self, rng: np.random.Generator) -> None:
        """Take stock of each solution, and cut it anew. `open` then makes chains of the pieces."""
        engine, cut = self._engine, self._cut
        is_by_loss = engine.fixed.has_fleet and self._ruin.skipping == BY_LOSS
        job = Cutting(
            self.batch,
            solutions=self._solutions.table,
            best=self._best.table,
            progress=self._progress.table,
            scratch=self._scratch.table,
            neighbours=engine.neighbours.table,
            ranks=engine.nearest.shape[1],
            room=self._room,
            seed=int(rng.integers(1 << 31)),
            aim=cut.aim,
            size=cut.size,
            most_slots=self._slots,
            reach=cut.reach,
            coverage=round(256 * cut.coverage),
            may_reverse=int(engine.fixed.is_reversible),
            own_fleet=self._own_fleet,
            by_fleet=int(cut.aim == DROP or (engine.problem.objective == "vehicles" and not is_by_loss)),
        )
        engine.launch(cut_pieces, job, range(self._groups), NODE_WORK * engine.count, self._teams)

    def write_back(self) -> None:
        self.close(self._solutions, WRITTEN_BACK[self._cut.aim])

    def stock(self) -> Stock:
        progress = self._progress.read(0)
        totals = progress[:, [cutting.CHAINS, cutting.WORK]].sum(axis=0).tolist()
        return Stock(*totals, *progress[0, [cutting.BEST_VEHICLES, cutting.BEST_OUT]].tolist())

    def best(self) -> list[tuple[Routes, list[int]]]:
        """The best that each solution has been at a cut: its routes, and the nodes that they leave out."""
        lengths, found = self._progress.read((0, slice(None), cutting.BEST_LENGTH)).tolist(), []
        for k, length in enumerate(lengths):
            row = self._best.read((0, 0, slice(k * self._room, k * self._room + length)))
            ends = np.flatnonzero(row <= 0)
            starts, nodes = np.r_[0, ends[:-1] + 1], row.tolist()
            runs = [(nodes[start:end], nodes[end]) for start, end in np.c_[starts, ends][ends > starts].tolist()]
            routes = self._engine.used([run for run, ending in runs if ending == 0])
            out = [node for run, ending in runs if ending == PADDING for node in run]
            found.append((routes, self._engine.required(out)))
        return found
