"""The device's memory for a population of the searches in `kernels/batch_tabu.py`."""

import numpy as np

from routewarp.engine.engine import Engine, Routes, bytes_of
from routewarp.engine.workspace import int64_at
from routewarp.kernels.language.lanes import MOST_LANES
from routewarp.kernels.language.tables import LOW_BITS
from routewarp.search.papers.split_tabu.kernels import batch_tabu
from routewarp.search.papers.split_tabu.kernels.batch_moves import LENGTH
from routewarp.search.papers.split_tabu.kernels.batch_tabu import BatchTabu, Rules, search_batches

ROUTE_ROOM = 256  # Batches. A row holds this many, or four times the longest route of a start if that is more.
# Batches that a population looks at between looks at the clock. It is the same on every device, as it decides which of
# two equal solutions is offered first.
LAUNCH_WORK = 2_000_000


class Searches:
    def __init__(self, engine: Engine, starts: list[Routes], rules: Rules, penalty: int, seeds: np.ndarray) -> None:
        size, longest = len(starts), max(len(route) for start in starts for route in start)
        self._engine, self._rules, self._teams = engine, rules, min(engine.backend.teams, size)
        self._step_work = rules.candidates * 2 * longest
        room = min(engine.count, max(ROUTE_ROOM, 4 * longest))
        routes = max(rules.most_routes, *map(len, starts))
        shapes = {
            "status": (1, size, batch_tabu.STATUS_COLUMNS),
            "routes": (size, routes, room + 1),
            "best": (size, routes, room + 1),
            "totals": (size, routes, batch_tabu.TOTALS_COLUMNS),
            "tabu": (size, rules.longest_tenure, batch_tabu.TABU_COLUMNS),
            "drafts": (self._teams, batch_tabu.DRAFTS * MOST_LANES, room + 1),
        }
        engine.require(bytes_of(*shapes.values()), f"A population of {size:,}")
        self._buffers = {name: engine.backend.allocate(shape, pad=False) for name, shape in shapes.items()}
        tables = {name: buffer.table for name, buffer in self._buffers.items()}
        self._job = BatchTabu(**tables, rules=rules, room=room, steps=0)

        self._status = status = np.zeros((size, batch_tabu.STATUS_COLUMNS), np.int32)
        status[:, batch_tabu.SEED] = seeds
        status[:, batch_tabu.USED] = [len(start) for start in starts]
        for column, value in (batch_tabu.PENALTY, penalty), (batch_tabu.BEST_VALUE, batch_tabu.NO_VALUE):
            status[:, column : column + 2] = divmod(value, 1 << LOW_BITS)
        self._buffers["status"].write(0, status)
        for search, start in enumerate(starts):
            rows = np.zeros((len(start), longest + 1), np.int32)
            for row, route in zip(rows, start, strict=True):
                row[: len(route) + 1] = [len(route), *route]
            self._buffers["routes"].write((search, slice(len(start)), slice(longest + 1)), rows)

    @property
    def going(self) -> bool:
        return bool((self._status[:, batch_tabu.STALE] < self._rules.patience).any())

    @property
    def fleets(self) -> np.ndarray:
        """Of the current solutions, feasible or not."""
        return self._status[:, batch_tabu.USED]

    def iterate(self, most: int) -> int:
        """A short run of iterations of every search. Returns how many the busiest made."""
        size, before = len(self._status), self._status[:, batch_tabu.STEP]
        steps = min(most, max(LAUNCH_WORK // (self._step_work * size), 1))
        job = self._job._replace(steps=steps)
        self._engine.launch(search_batches, job, range(size), steps * self._step_work, self._teams)
        self._status = self._buffers["status"].read(0)
        return int((self._status[:, batch_tabu.STEP] - before).max())

    def best(self) -> Routes:
        """The best feasible solution that any search has reached. There are no routes until one has."""
        search = int(int64_at(self._status, batch_tabu.BEST_VALUE).argmin())
        rows = self._buffers["best"].read((search, slice(self._status[search, batch_tabu.BEST_USED])))
        return [row[1 : row[LENGTH] + 1].tolist() for row in rows]
