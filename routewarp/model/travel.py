"""How long the arcs are, and how long they take to drive."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from routewarp.model.geometry import ROUNDINGS, great_circle, straight_line

Nodes = int | Sequence[int] | np.ndarray


class Travel(NamedTuple):
    """Matrices where there are any, and else coordinates and a speed. Rows broadcast as numpy arrays do."""

    coordinates: np.ndarray | None
    geographic: bool
    rounding: str
    distances: np.ndarray | None
    durations: np.ndarray | None
    speed: float
    speed_factor: float = 1.0  # divides every duration, so that a quicker vehicle needs no matrix of its own

    @property
    def matrices(self) -> list[np.ndarray]:
        return [table for table in (self.distances, self.durations) if table is not None]

    def distance(self, origin: Nodes, target: Nodes) -> np.ndarray:
        if self.distances is not None:
            return self.distances[origin, target]
        if self.coordinates is None:
            assert self.durations is not None
            return self.durations[origin, target] * self.speed
        measure = great_circle if self.geographic else straight_line
        ends = (self.coordinates.take(nodes, axis=0) for nodes in (origin, target))
        return ROUNDINGS[self.rounding](measure(*ends))

    def duration(self, origin: Nodes, target: Nodes) -> np.ndarray:
        time = self.distance(origin, target) / self.speed if self.durations is None else self.durations[origin, target]
        return time if self.speed_factor == 1 else time / self.speed_factor

    def at_speed(self, speed: float) -> "Travel":
        """The same distances, driven at that speed."""
        if self.distances is None and self.coordinates is None:
            return self._replace(speed_factor=speed / self.speed)
        return self._replace(durations=None, speed=speed)

    def without_factor(self) -> "Travel":
        """The same arcs, with a `speed_factor` of 1."""
        if self.speed_factor == 1:
            return self
        durations = None if self.durations is None else self.durations / self.speed_factor
        return self._replace(durations=durations, speed=self.speed * self.speed_factor, speed_factor=1.0)

    def identity(self) -> tuple[object, ...]:
        """Equal for those of one problem's vehicles that drive alike."""
        return id(self.distances), id(self.durations), self.speed, self.speed_factor
