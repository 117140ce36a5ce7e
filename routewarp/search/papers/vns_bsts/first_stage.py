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
        self._work = work = Workspace(engine, 2 * self._teams, population.slots)
        if work.resident < work.size:
            raise InputError("There is too little memory for the first stage. Choose a smaller population.")
        work.set_prices(engine.price_row(warp=1.0, load=1.0))  # Equation 5 adds lateness and excess load as they are.
        self._rows = engine.backend.allocate((1, population.size, population.width))
        self._controls = engine.backend.allocate((1, population.size, lexicographic.SCORE + 2 * len(Score._fields)))

    def _launch(self, steps: int, patience: int) -> np.ndarray:
        work, size = self._work, self._population.size
        applying = Applying(work.packed, work.moves.table, work.scratch.table)
        job = Shaking(self._rows.table, self._controls.table, applying, steps, patience)
        self._run.engine.launch(
            search_neighbourhoods, job, range(size), (steps + 1) * SHAKE_WORK * work.width, self._teams
        )
        return self._controls.read(0)

    def _adopt(self, members: np.ndarray) -> None:
        if len(members):
            self._population.rows.write((0, members), self._rows.read((0, members)))
            self._population.forget(members)

    def search(self, patience: int) -> list[Score]:
        """Algorithm 1 on each solution, until `patience` shakes in a row have not lowered e(s). Returns each e(s)."""
        run, size = self._run, self._population.size
        self._rows.write(0, self._population.rows.read(0))
        self._controls.write(0, 0)
        self._controls.write((0, slice(None), lexicographic.KEY), run.rng.integers(1 << 31, size=size))
        steps = max(LAUNCH_WORK * self._teams // (self._work.width * size), 1)
        controls = self._launch(0, patience)
        while (controls[:, lexicographic.STALE_STEPS] < patience).any() and not run.spent():
            controls = self._launch(steps, patience)
        self._adopt(np.arange(size))
        levels = [int64_at(controls, column).tolist() for column in range(lexicographic.SCORE, controls.shape[1], 2)]
        return [Score(*score) for score in zip(*levels, strict=True)]

    def empty_smallest(self, used: np.ndarray) -> None:
        """The local search alone, kept for the solutions that it leaves with fewer routes than `used`."""
        self._rows.write(0, self._population.rows.read(0))
        self._adopt(np.flatnonzero(int64_at(self._launch(0, 0), lexicographic.SCORE) < used))
