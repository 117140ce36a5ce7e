"""Ruin-and-recreate on routes that the host holds: a batch of chains, each on a solution or on a part of one."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from routewarp.engine.chains import STEP_OVERHEAD, Chains, Ruin
from routewarp.engine.engine import Engine, Routes, split_row
from routewarp.kernels.annealing import batch, closing
from routewarp.kernels.annealing.batch import PENALISED, SKIPPING, STRICT
from routewarp.kernels.formulas.limits import NO_MOVE

__all__ = ["PENALISED", "SKIPPING", "STRICT", "Annealer", "Member", "Ruin"]

RETRIED_A_STEP = 20  # This many nodes that are out double the work of a step, as each is tried again in every one.


@dataclass
class Member:
    routes: Routes
    slots: int  # The most routes that it may have.
    prices: np.ndarray  # A row of `Engine.price_row`.
    absent: list[int] = field(default_factory=list)
    way: int = STRICT  # With weights that are not infinite and do not adapt, even this one may break rules.
    rest: Routes = field(default_factory=list)  # The solution's other routes, whose vehicles it cannot have.

    def span(self, engine: Engine, ruin: Ruin) -> list[int]:
        return engine.span(self.routes, self.slots, self.absent, self.rest, skips=ruin.removed > 0)


class Annealer(Chains):
    def __init__(self, engine: Engine, members: Sequence[Member], ruin: Ruin, width: int = 1) -> None:
        rows = [member.span(engine, ruin) for member in members]
        nodes = max(map(engine.slots_for, rows)) + 1
        self._span = 2 * nodes + 2 if engine.problem.reloads else nodes
        super().__init__(engine, ruin, len(members), 1, self._span, len(members) * self._span, 1, width)
        self.step_work = (nodes + STEP_OVERHEAD) * (1 + max(len(each.absent) for each in members) // RETRIED_A_STEP)
        self._written = engine.backend.allocate((1, batch.ROW_ROWS, self.size * self._span))
        self.counts.write(0, 1)
        self._load(range(self.size), members, rows)

    def replace(self, numbers: range, members: Sequence[Member]) -> None:
        """Start these members afresh. None may have more nodes and slots than the largest had at first."""
        self._load(numbers, members, [member.span(self._engine, self._ruin) for member in members])

    def _load(self, numbers: range, members: Sequence[Member], rows: list[list[int]]) -> None:
        packed, starts = np.zeros((len(rows), self._span), np.int32), np.array(numbers) * self._span
        for target, row in zip(packed, rows, strict=True):
            target[: len(row)] = row
        chosen = slice(numbers.start, numbers.stop)
        self.rows.write((0, batch.NODES, slice(starts[0], starts[-1] + self._span)), packed.ravel())
        self.prices.write((0, chosen), np.array([member.prices for member in members]))
        stops = starts + np.array([len(row) for row in rows])
        most = [max(member.slots, len(member.routes)) for member in members]
        spans = starts, stops, starts + self._span, [member.way for member in members], most
        self.members.write((0, chosen, slice(batch.START, batch.MOST_ROUTES + 1)), np.column_stack(spans))
        self.open(numbers)

    def fewest_absent(self) -> np.ndarray:
        """In each member's best feasible state; a huge number where it has had none."""
        return self.members.read((0, slice(None), batch.BEST_ABSENT))

    def best(self, wanted: Sequence[int] | None = None) -> list[tuple[Routes, list[int]] | None]:
        """Each member's best feasible routes and the nodes that they leave out, if it has had any."""
        rows, has_best = self._rows_of(closing.BEST), self.fewest_absent() < NO_MOVE
        return [self._used(rows[k]) if has_best[k] else None for k in (range(self.size) if wanted is None else wanted)]

    def last(self) -> list[tuple[Routes, list[int]]]:
        return [self._used(row) for row in self._rows_of(closing.LAST)]

    def _rows_of(self, which: int) -> np.ndarray:
        self.close(self._written, which)
        return self._written.read((0, batch.NODES)).reshape(self.size, self._span)

    def _used(self, row: np.ndarray) -> tuple[Routes, list[int]]:
        routes, absent = split_row(np.append(0, row))
        return self._engine.used(routes), self._engine.required(absent)
