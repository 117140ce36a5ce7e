"""Where the searches on two devices leave their best solutions for each other.

A solution is routes of nodes, ranked by their float64 cost. Neither depends on a fixed point, so the two searches may
scale the problem differently.
"""

import threading
from collections.abc import Callable

from routewarp.search.solution import Solution


class Exchange:
    def __init__(self, admits: Callable[[Solution, str], bool] = lambda *_: True) -> None:
        """`admits` is asked about each solution that would be the best, on the thread that found it."""
        self._admits, self._lock, self._is_open = admits, threading.Lock(), True
        self.best: tuple[Solution, str] | None = None  # And the name of the back end that found it.

    def _wants(self, solution: Solution) -> bool:
        return self._is_open and (self.best is None or solution.rank < self.best[0].rank)

    def publish(self, solution: Solution, source: str) -> None:
        if self._wants(solution) and self._admits(solution, source):
            with self._lock:
                if self._wants(solution):
                    self.best = solution, source

    def from_others(self, own: str) -> Solution | None:
        best = self.best
        return best[0] if best and best[1] != own else None

    def close(self) -> None:
        """From now on `best` stays as it is."""
        with self._lock:
            self._is_open = False
