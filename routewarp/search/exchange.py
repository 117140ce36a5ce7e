"""Where the searches on two devices leave their best solutions for each other."""

import threading

from routewarp.search.solution import Solution


class Exchange:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self.best: tuple[Solution, str] | None = None  # And the name of the back end that found it.
        self.dismissed: set[str] = set()  # The back ends that are to stop.
        self.steps: dict[str, tuple[int, float]] = {}  # Of ruin-and-recreate on each, and the seconds that they took.

    def publish(self, solution: Solution, source: str) -> None:
        with self._lock:
            if self.best is None or solution.rank < self.best[0].rank:
                self.best = solution, source

    def from_others(self, own: str) -> Solution | None:
        best = self.best
        return best[0] if best and best[1] != own else None
