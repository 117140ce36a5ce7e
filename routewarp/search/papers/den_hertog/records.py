"""BestSolution, BestObjective and NumIteration of Algorithms 4 and 5, for each schedule of a batch."""

import numpy as np

from routewarp.search.papers.den_hertog.schedules import Schedules
from routewarp.search.run import Run


class Records:
    def __init__(self, run: Run, schedules: Schedules, stale_iterations: int) -> None:
        self._run, self._schedules, self._patience = run, schedules, stale_iterations
        self.rows, self._objective = schedules.rows, schedules.objective()
        self._stale = np.zeros(schedules.size, int)

    @property
    def searching(self) -> np.ndarray:
        return self._stale < self._patience

    def update(self) -> np.ndarray:
        """Ends an iteration. True for each schedule that is now at its best yet."""
        objective = self._schedules.objective()
        improved = objective < self._objective
        self._objective = np.minimum(objective, self._objective)
        self.rows = np.where(improved[:, None], self._schedules.rows, self.rows)
        self._stale = np.where(improved, 0, self._stale + 1)
        if improved[self._objective.argmin()]:
            self._schedules.offer(self._run)
        self._run.iteration += 1
        return improved
