"""The least time, driving and distance between a depot and a customer, on any route."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from routewarp.model.geometry import ROUNDING_STEPS
from routewarp.model.problem import Problem
from routewarp.model.profile import Profile
from routewarp.model.travel import Nodes

MAX_ROUNDED_NODES = 2_000  # looking for detours is quadratic; at this size it takes about 0.2 s
MAX_STEPS = 20_000  # of Dijkstra's method, for one measure in one direction

Measure = Literal["time", "driving", "distance"]  # time is the driving and the service at the stops on the way


class Reach:
    """Without `detours`, it takes the direct arcs, which are no lower bounds where a detour can be shorter."""

    def __init__(self, problem: Problem, detours: bool) -> None:
        self._problem, self._detours = problem, detours
        self._found: dict[tuple[Any, ...], np.ndarray] = {}
        searches = {
            (_network(profile), depot)
            for profile in set(problem.profiles)
            for depot in (profile.start, profile.end, *profile.reloads)
            if depot is not None
        }
        affordable = MAX_STEPS // len(problem.windows)
        self._by_depot = len(searches) <= affordable  # else from the nearest of all depots, which is a weaker bound
        self._at_all = len({network for network, _ in searches}) <= affordable

    def outward(self, profile: Profile, measure: Measure, depot: int | None, rows: np.ndarray) -> np.ndarray:
        """From the depot to the rows. The way to a shipment's delivery is by its pickup."""
        least = self._least(profile, measure, depot, rows, homeward=False)
        if (is_delivery := self._problem.origin[rows] > 0).any():
            pickups = self._problem.origin[rows[is_delivery]]
            by_pickup = self._least(profile, measure, depot, pickups, homeward=False)
            by_pickup += self.onward(profile, measure, pickups, rows[is_delivery])
            least[is_delivery] = np.maximum(least[is_delivery], by_pickup)
        return least

    def homeward(self, profile: Profile, measure: Measure, rows: np.ndarray) -> np.ndarray:
        return self._least(profile, measure, profile.end, rows, homeward=True)

    def onward(self, profile: Profile, measure: Measure, origin: np.ndarray, target: np.ndarray) -> np.ndarray:
        """From the start of one stop to the arrival at a later one."""
        arcs = 0 if self._detours and detours_may_help(profile, measure) else _arcs(profile, measure, origin, target)
        return arcs + profile.service[origin] * (measure == "time")

    def _least(
        self, profile: Profile, measure: Measure, depot: int | None, rows: np.ndarray, homeward: bool
    ) -> np.ndarray:
        def arcs(node: int, others: np.ndarray) -> np.ndarray:
            return _arcs(profile, measure, *((others, node) if homeward else (node, others)))

        if depot is None:
            return np.zeros(len(rows))
        if not (self._detours and detours_may_help(profile, measure)):
            return arcs(depot, rows)
        if not (self._at_all and (profile.travel.matrices or len(profile.service) <= MAX_ROUNDED_NODES)):
            return np.zeros(len(rows))
        sources = range(depot, depot + 1) if self._by_depot else range(self._problem.depots)
        key = _network(profile), measure, sources, homeward
        if key not in self._found:
            self._found[key] = _dijkstra(arcs, profile.service * (measure == "time"), sources)
        return self._found[key][rows]


def detours_may_help(profile: Profile, measure: Measure) -> bool:
    """Between coordinates, a stop on the way saves at most one step of rounding, and costs its service."""
    travel = profile.travel
    if travel.matrices:
        return True
    saving = ROUNDING_STEPS[travel.rounding] / (travel.speed * travel.speed_factor)
    by_other_depots = any(depot != profile.start or depot != profile.end for depot in profile.reloads)
    if measure != "time" or by_other_depots:
        return saving > 0
    return bool(profile.service[1:].min() < saving)


def _network(profile: Profile) -> tuple[Any, ...]:
    return profile.travel.identity(), id(profile.service)


def _arcs(profile: Profile, measure: Measure, origin: Nodes, target: Nodes) -> np.ndarray:
    if measure == "distance":
        return profile.distance(origin, target)
    duration, distances = profile.duration(origin, target), profile.travel.distances
    return duration if distances is None else np.where(np.isinf(distances[origin, target]), np.inf, duration)


def _dijkstra(arcs: Callable[[int, np.ndarray], np.ndarray], on_the_way: np.ndarray, sources: range) -> np.ndarray:
    nodes = np.arange(len(on_the_way))
    best, settled = np.where(np.isin(nodes, sources), 0, np.inf), np.zeros(len(nodes), bool)
    for _ in nodes:
        node = int(np.where(settled, np.inf, best).argmin())
        settled[node] = True
        best = np.minimum(best, best[node] + on_the_way[node] + arcs(node, nodes))
    return best
