"""A vehicle's day as its driver reads it: the stops and the breaks in their order."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from routewarp.formats.plan_csv import Action
from routewarp.model.days import Day, Stop
from routewarp.model.limits import TOLERANCE
from routewarp.model.problem import Problem

Window = tuple[float, float]


class Step(NamedTuple):
    """A break has no position, and its `stop` has the node and the load of the stop before it."""

    action: Action
    position: int | None  # 0 is the start
    stop: Stop
    windows: list[Window]  # none where any time will do

    @property
    def window(self) -> Window:
        """The one that is kept, or else the last."""
        kept = (
            each for each in reversed(self.windows) if each[0] - TOLERANCE <= self.stop.start <= each[1] + TOLERANCE
        )
        return next(kept, max(self.windows, key=lambda each: each[1], default=(0.0, math.inf)))


def itinerary(problem: Problem, day: Day) -> Iterator[Step]:
    """An open start or end is no step."""
    ends = {0: Action.START, len(day.stops) - 1: Action.END}
    for position, stop in enumerate(day.stops):
        for rest in (each for each in day.breaks if each.before == position):
            last, nothing = day.stops[position - 1], np.zeros(len(problem.capacity))
            taken = Stop(last.node, rest.arrival, rest.start, rest.end, nothing, nothing, last.load, last.distance)
            yield Step(Action.BREAK, None, taken, _stated(list(day.kind.breaks[rest.number].windows)))
        if not day.is_open(position):
            action = ends.get(position, Action.VISIT if stop.node >= problem.depots else Action.RELOAD)
            yield Step(action, position, stop, windows_of(problem, stop.node))


def windows_of(problem: Problem, node: int) -> list[Window]:
    return _stated(problem.windows_of(node))


def _stated(windows: list[Window]) -> list[Window]:
    return [] if (0, math.inf) in windows else windows
