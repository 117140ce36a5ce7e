"""A batch of schedules that are edited on the host, as packed rows, and judged on the device."""

import numpy as np

from routewarp.engine.engine import Engine, Routes, split_row
from routewarp.engine.prices import with_fleet_prices
from routewarp.engine.workspace import Workspace
from routewarp.kernels.formulas.limits import DEAREST_VEHICLE, PADDING
from routewarp.search.run import Run
from routewarp.search.solution import solution_of

# Steps of the objective. Each outweighs all that can come below it.
UNWANTED_TOUR = 1 << 37
LEFT_OUT = 1 << 50
BROKEN = 1 << 62


class Schedules:
    """`rows` is [schedule, position], as in `sweep/packed.py`. It is replaced by `put`, and never changed in place."""

    def __init__(self, engine: Engine, members: list[Routes], slots: int) -> None:
        self.engine, self.size = engine, len(members)
        self.workspace = Workspace.of(engine, members, slots)
        self.rows = self.workspace.rows.read(0)
        self.each, self.positions = np.arange(self.size), np.arange(self.workspace.width)
        row = engine.price_row()
        if engine.problem.extra_vehicle_cost is None:  # A hard limit is a very dear one, as SIH may begin above it.
            row = with_fleet_prices(row, extra_vehicle=DEAREST_VEHICLE)
        self.workspace.set_prices(row[None])

    def put(self, rows: np.ndarray) -> None:
        changed = np.flatnonzero((rows != self.rows).any(axis=1))
        self.rows = rows
        self.workspace.rows.write((0, changed), rows[changed])
        self.workspace.forget(changed)

    def edit(self, rows: np.ndarray) -> None:
        """`put`, for rows that may have gaps of padding, and empty trips."""
        rows, reload = _closed_up(rows), self.engine.reload
        if self.engine.problem.reloads:
            before, node = rows[:, :-1], rows[:, 1:]
            node[(node == reload) & ((before == 0) | (before == reload))] = PADDING
            rows = _closed_up(rows)
            node, after = rows[:, :-1], rows[:, 1:]
            node[(node == reload) & (after == 0)] = PADDING
            rows = _closed_up(rows)
        self.put(rows)

    @property
    def is_customer(self) -> np.ndarray:
        return (self.rows > 0) & (self.rows < self.engine.reload)

    def unrouted(self) -> np.ndarray:
        """[schedule, node]."""
        missing = np.ones((self.size, self.engine.reload + 1), bool)
        missing[self.each[:, None], self.rows] = False
        missing[:, self.engine.reload] = False
        return missing

    def tours(self) -> np.ndarray:
        return self.workspace.vehicles()

    def broken(self) -> np.ndarray:
        return self.workspace.broken()

    def objective(self) -> np.ndarray:
        """The thesis's z in fixed point. Each tour adds one unit, so that of two equal costs the fewer tours win."""
        engine, tours = self.engine, self.tours().astype(np.int64)
        unwanted = tours if engine.problem.objective == "vehicles" else np.maximum(tours - engine.fleet_limit, 0)
        missing = engine.count - self.is_customer.sum(axis=1)
        objective = self.workspace.values() + tours + UNWANTED_TOUR * unwanted + LEFT_OUT * missing
        return np.where(self.broken(), BROKEN, objective)

    def routes(self, schedule: int) -> Routes:
        return [route for route in split_row(self.rows[schedule])[0] if route]

    def offer(self, run: Run) -> None:
        best = int(self.objective().argmin())
        if not self.broken()[best]:
            absent = np.flatnonzero(self.unrouted()[best]).tolist()
            run.best.offer(solution_of(self.engine, self.routes(best), absent))


def _closed_up(rows: np.ndarray) -> np.ndarray:
    kept, closed = rows != PADDING, np.full_like(rows, PADDING)
    closed[np.arange(rows.shape[1]) < kept.sum(axis=1)[:, None]] = rows[kept]
    return closed
