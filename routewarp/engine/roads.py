"""A problem's arcs on their way into fixed point: a matrix if it is given or small, and else a grid of points."""

import math
from typing import Protocol

import numpy as np

from routewarp.engine.scaling import NOISE, denominator, round_up
from routewarp.kernels.formulas import limits
from routewarp.kernels.formulas.distance import CHORD_BITS
from routewarp.kernels.formulas.instance import MATRIX, PLANE, SPHERE, Ruler
from routewarp.model.geometry import EARTH_RADIUS_KM
from routewarp.model.problem import Problem

# Sites. A larger matrix misses the cache for longer than a square root takes, and is slow to make.
LARGEST_MATRIX = 1500
# An arc this many times longer than the next stands for a missing road, if routes can do without it.
NO_ROAD_GAP = 100
GRID = 1 << 29


class Roads(Protocol):
    geometry: int
    points: np.ndarray  # [3, site]
    dearest: float
    longest: float
    has_gaps: bool
    same_times: bool  # Whether an arc's time is its cost.
    lopsidedness: float  # The most that an arc's cost differs from that of its reverse.
    exact_costs: np.ndarray  # Values that the scales should keep whole.
    exact_times: np.ndarray

    def tables(self, cost_scale: float, time_scale: float | None) -> tuple[np.ndarray, Ruler, Ruler]:
        """`Instance.arcs` and the two rulers. Without a time scale, no times are made."""


def roads_of(problem: Problem) -> Roads:
    given = problem.distances is not None or problem.durations is not None
    return Matrix(problem) if given or problem.num_customers < LARGEST_MATRIX else Grid(problem)


def _connects_all(roads: np.ndarray) -> bool:
    reached = np.arange(len(roads)) == 0
    frontier = reached
    while frontier.any():
        frontier = roads[frontier].any(axis=0) & ~reached
        reached = reached | frontier
    return bool(reached.all())


def _missing(values: np.ndarray) -> np.ndarray:
    """Infinite arcs, and huge ones that stand for them."""
    missing = np.isinf(values)
    limit = values.max(where=~missing, initial=0)
    while (shorter := values.max(where=values <= limit / NO_ROAD_GAP, initial=0)) > 0:
        shortest_huge = values.min(where=values > shorter, initial=np.inf)
        roads = values <= shorter
        if not (_connects_all(roads) and _connects_all(roads.T)):
            break
        if shortest_huge >= NO_ROAD_GAP * shorter:
            missing = ~roads
        limit = shorter
    return missing


class Matrix:
    geometry = MATRIX

    def __init__(self, problem: Problem) -> None:
        sites = np.arange(problem.num_customers + 1)
        self._costs = np.array(problem.arc_cost(sites[:, None], sites), dtype=float)
        self.same_times = problem.objective == "travel-time" or (
            problem.objective != "cost" and problem.durations is None and problem.speed == 1
        )
        self._times = self._costs if self.same_times else np.array(problem.duration(sites[:, None], sites), dtype=float)
        self._gaps = np.zeros_like(self._costs, dtype=bool)
        for given in problem.distances, problem.durations:
            if given is not None:
                self._gaps |= _missing(given)
        self._costs[self._gaps] = self._times[self._gaps] = 0
        self.points = np.zeros((3, len(sites)), np.int32)
        self.dearest, self.longest, self.has_gaps = self._costs.max(), self._times.max(), bool(self._gaps.any())
        self.lopsidedness = 0.0 if problem.distances is None and problem.durations is None else self._lopsidedness()
        self.exact_costs, self.exact_times = self._costs, self._times

    def _lopsidedness(self) -> float:
        return float((self._costs - self._costs.T).max())

    def tables(self, cost_scale: float, time_scale: float | None) -> tuple[np.ndarray, Ruler, Ruler]:
        layers = [round_up(self._costs, cost_scale, limits.LONGEST_ARC)]
        layers[0][self._gaps] = limits.NO_ROAD_COST
        if time_scale is not None:
            layers.append(round_up(self._times, time_scale, limits.NO_ROAD_TIME))
            layers[1][self._gaps] = limits.NO_ROAD_TIME
        unused = Ruler(0.0, 0, 0, 0, 0.0)
        return np.array(layers), unused, unused


class Grid:
    """Points with whole coordinates. Those of a sphere have three, and a table turns a chord into its arc."""

    has_gaps = False
    lopsidedness = 0.0

    def __init__(self, problem: Problem) -> None:
        assert problem.coordinates is not None
        self._rounding, self._curve = problem.rounding, np.zeros(1)
        if problem.geographic:
            lat, lon = np.radians(problem.coordinates.T)
            points = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]) * EARTH_RADIUS_KM
            self.geometry, self._grid, exact = SPHERE, GRID / EARTH_RADIUS_KM, False
            chords = np.arange(0, 2 * GRID + (3 << CHORD_BITS), 1 << CHORD_BITS)
            self._curve = np.ceil(2 * GRID * np.arcsin(np.minimum(chords / (2 * GRID), 1)))
        else:
            plane = problem.coordinates - problem.coordinates[0]
            points = np.vstack([plane.T, np.zeros(len(plane))])
            room = GRID / max(float(np.abs(points).max()), 1e-9)
            exact_grid = denominator(problem.coordinates, room)
            self.geometry, self._grid, exact = PLANE, exact_grid or room, exact_grid is not None
        self._slack = 0.0 if exact else 4.0  # Each end moves by under one step, and the table is off by under two.
        self.points = np.rint(points * self._grid).astype(np.int32)
        farthest = 2 * float(problem.distance(0, np.arange(len(problem.coordinates))).max()) + 1
        self._time_rate = 1 / problem.speed
        self._cost_rate = {"travel-time": self._time_rate, "cost": problem.distance_cost}.get(problem.objective, 1.0)
        self.dearest, self.longest = farthest * self._cost_rate, farthest * self._time_rate
        self.same_times = self._cost_rate == self._time_rate
        self._step = 0.1 if problem.rounding == "dimacs" else 1.0
        self.exact_costs = np.array([self._step * self._cost_rate])
        self.exact_times = np.array([self._step * self._time_rate])

    def _ruler(self, scale: float) -> Ruler:
        if self._rounding == "none":
            return Ruler(scale / self._grid * (1 - NOISE), 0, 0, 1, self._slack)
        unit = math.ceil(scale * self._step * (1 - NOISE))
        if self._rounding == "nearest":  # floor(d + 1/2) is half of the least whole number above 2d, cut.
            return Ruler(2 / self._grid * (1 + NOISE), 0, 1, unit, self._slack)
        return Ruler(10 / self._grid * (1 + NOISE), -1, 0, unit, self._slack)

    def tables(self, cost_scale: float, time_scale: float | None) -> tuple[np.ndarray, Ruler, Ruler]:
        rulers = self._ruler(cost_scale * self._cost_rate), self._ruler((time_scale or 0) * self._time_rate)
        return self._curve.astype(np.int32)[None, None], *rulers
