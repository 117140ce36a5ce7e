"""The first stage: variable neighbourhood search for fewer routes. Its loop is `kernels/lexicographic.py`."""

import numpy as np

from routewarp.engine.workspace import Workspace, int64_at
from routewarp.kernels.sweep.applying import Applying
from routewarp.model.errors import InputError
from routewarp.search.papers.vns_bsts.kernels import lexicographic
from routewarp.search.papers.vns_bsts.kernels.lexicographic import Score, Shaking, search_neighbourhoods
from routewarp.search.run import Run

LAUNCH_WORK = 300_000  # Positions that a team's shakes summarise between looks at the clock.
SHAKE_WORK = 50  # A shake takes about as long as this many moves for each position.


class FirstStage:
    """Works on the solutions of a workspace, which must be feasible."""

    def __init__(self, run: Run, population: Workspace) -> None:
        engine = run.engine
        self._run, self._population, self._teams = run, population, min(engine.backend.teams, population.size)
        self._trials = trials = Workspace(engine, 2 * self._teams, population.slots)
        if trials.resident < trials.size:
            raise InputError("There is too little memory for the first stage. Choose a smaller population.")
        # Equation 5 adds lateness and excess load as they are.
        trials.set_prices(engine.price_row(warp=1.0, load=1.0))
        self._rows = engine.backend.allocate((1, population.size, population.width))
        self._status = engine.backend.allocate((1, population.size, lexicographic.SCORE + 2 * len(Score._fields)))

    def _launch(self, steps: int, patience: int) -> np.ndarray:
        trials = self._trials
        applying = Applying(trials.packed, trials.moves.table, trials.scratch.table)
        job = Shaking(self._rows.table, self._status.table, applying, steps, patience)
        work = (steps + 1) * SHAKE_WORK * trials.width
        self._run.engine.launch(search_neighbourhoods, job, range(self._population.size), work, self._teams)
        return self._status.read(0)

    def _adopt(self, members: np.ndarray) -> None:
        if len(members):
            self._population.rows.write((0, members), self._rows.read((0, members)))
            self._population.forget(members)

    def search(self, patience: int) -> list[Score]:
        """Algorithm 1 on each solution, until `patience` shakes in a row have not lowered e(s). Returns each e(s)."""
        run, size = self._run, self._population.size
        self._rows.write(0, self._population.rows.read(0))
        self._status.write(0, 0)
        self._status.write((0, slice(None), lexicographic.SEED), run.rng.integers(1 << 31, size=size))
        steps = max(LAUNCH_WORK * self._teams // (self._trials.width * size), 1)
        status = self._launch(0, patience)
        while (status[:, lexicographic.STALE_STEPS] < patience).any() and not run.spent():
            status = self._launch(steps, patience)
        self._adopt(np.arange(size))
        levels = [int64_at(status, column).tolist() for column in range(lexicographic.SCORE, status.shape[1], 2)]
        return [Score(*score) for score in zip(*levels, strict=True)]

    def empty_smallest(self, used: np.ndarray) -> None:
        """The local search alone, kept for the solutions that it leaves with fewer routes than `used`."""
        self._rows.write(0, self._population.rows.read(0))
        routes = int64_at(self._launch(steps=0, patience=0), lexicographic.SCORE)  # The first field of a score.
        self._adopt(np.flatnonzero(routes < used))
