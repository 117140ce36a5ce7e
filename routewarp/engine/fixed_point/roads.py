"""A problem's arcs on their way into fixed point: a matrix if it is given or small, and else a grid of points."""

import math
from fractions import Fraction
from typing import Protocol

import numpy as np

from routewarp.engine.fixed_point.precision import Precision
from routewarp.engine.fixed_point.scaling import NOISE, denominator, float32_bits, is_whole, round_down, round_up
from routewarp.engine.fixed_point.tiers import SET_APART, UNCHANGED, Shrinking, gaps, shrinking, usual_limit
from routewarp.kernels.formulas import limits
from routewarp.kernels.formulas.distance import CHORD_BITS, EXACT_STEPS
from routewarp.kernels.formulas.instance import MATRIX, PLANE, SPHERE, Ruler
from routewarp.model.geometry import EARTH_RADIUS_KM, ROUNDING_STEPS
from routewarp.model.limits import TOLERANCE
from routewarp.model.problem import Problem

# Sites. A larger matrix misses the cache for longer than a square root takes, and is slow to make.
LARGEST_MATRIX = 1500
GRID = 1 << 29
HUGE_TERMS = 128  # The dearest arc that has been shrunk costs as much as this many of the dearest ordinary one.
FLOAT32_MARGIN = 1e-6  # More than the relative error of a length that is worked out in float32.

# For each rounding: the square of what a length is multiplied by; whether the next whole number is taken even from a
# whole one; and what is then added, and how far the sum is shifted. floor(d + 1/2) is half of the next above 2d, cut.
RULES = {
    "nearest": (Fraction(4), 1, 0, 1),
    "dimacs": (Fraction(100), 1, -1, 0),
    "down": (Fraction(1), 1, -1, 0),
    "up": (Fraction(1), 0, 0, 0),
    "att": (Fraction(1, 10), 0, 0, 0),
}
NO_RULER = Ruler(0, 0, 0, 0, 0, 0, 0, 0)


class Roads(Protocol):
    geometry: int
    points: np.ndarray  # [3, site]
    costs: np.ndarray  # Values that the scales should keep whole,
    times: np.ndarray
    dearest: float  # Before any shrinking.
    longest: float
    finest_cost: float  # and the largest scale for costs.
    usual_cost: float  # Dearer arcs,
    usual_time: float  # and slower ones, stand for roads that should not be taken.
    has_gaps: bool
    is_sparse: bool  # Whether some arcs are missing, or are far dearer than all the rest.
    same_times: bool  # Whether an arc's time is its cost.
    lopsidedness: float  # The most that an arc's cost differs from that of its reverse.
    shrink: Shrinking  # What has been done to the costs.

    def tables(
        self, cost_scale: float, time_scale: float | None, shrink_times: Shrinking, lenient: bool
    ) -> tuple[np.ndarray, Ruler, Ruler]:
        """`Instance.arcs` and the two rulers. Without a time scale, no times are made."""


def roads_of(problem: Problem, precision: Precision) -> Roads:
    given = problem.distances is not None or problem.durations is not None
    return Matrix(problem, precision) if given or problem.num_customers < LARGEST_MATRIX else Grid(problem)


def _too_slow(problem: Problem, times: np.ndarray) -> np.ndarray:
    """[origin, target]: whether any route that takes the arc is late, at its target or back at the depot."""
    opens, closes = problem.windows.T
    ready = np.maximum(opens, opens[0]) + problem.service
    onward = times.min(axis=1, where=~np.eye(len(times), dtype=bool), initial=times.max())
    after = np.r_[0, (problem.service + onward)[1:]]
    # The huge numbers are taken from each other first, or they would swallow the small ones.
    is_late = times - closes + ready[:, None] > TOLERANCE
    return is_late | (times - closes[0] + ready[:, None] + after > TOLERANCE)


class Matrix:
    geometry = MATRIX

    def __init__(self, problem: Problem, precision: Precision) -> None:
        sites = np.arange(problem.num_customers + 1)
        self.costs = np.array(problem.arc_cost(sites[:, None], sites), dtype=float)
        self.same_times = problem.objective == "travel-time" or (
            problem.objective != "cost" and problem.durations is None and problem.speed == 1
        )
        self.times = self.costs if self.same_times else np.array(problem.duration(sites[:, None], sites), dtype=float)
        self._take_out_useless_arcs(problem, precision)
        self.points, self.has_gaps = np.zeros((3, len(sites)), np.int32), bool(self._gaps.any())
        self.is_sparse = self.has_gaps or any(below >= len(sites) for _, below in gaps([self.costs], SET_APART))
        self._narrow_costs(problem, precision.ceiling)
        self.longest = self.times.max()
        self.finest_cost = limits.LONGEST_ARC / (self.costs.max() or 1)
        is_given = problem.distances is not None or problem.durations is not None
        self.lopsidedness = float((self.costs - self.costs.T).max()) if is_given else 0.0

    def _take_out_useless_arcs(self, problem: Problem, precision: Precision) -> None:
        """Those with no road, and those whose huge times no better plan can have."""
        self._gaps = np.isinf(self.costs)
        self.costs[self._gaps] = self.times[self._gaps] = 0
        self.usual_cost = usual_limit(self.costs)
        self.usual_time = self.usual_cost if self.same_times else usual_limit(self.times)
        if np.isfinite(problem.windows[:, 1]).any():
            if self.usual_time < math.inf:
                self._gaps |= (self.times > self.usual_time) & _too_slow(problem, self.times)
            if precision.is_bound:
                self._gaps |= self.costs > precision.ceiling
            self.costs[self._gaps] = self.times[self._gaps] = 0

    def _narrow_costs(self, problem: Problem, ceiling: float) -> None:
        self.shrink = UNCHANGED
        if ceiling < math.inf:
            self.costs, self.same_times = np.minimum(self.costs, 2 * ceiling), False
        self.dearest = self.costs.max()
        if not is_whole(self.costs, limits.LONGEST_ARC / (self.costs.max() or 1)):
            prices = np.array([problem.fleet_cost(1), problem.extra_vehicle_cost or 0])
            shrink = shrinking([self.costs, prices], HUGE_TERMS)
            if len(shrink.sources) and self.costs.max() > shrink.sources[0]:
                self.costs, self.same_times, self.shrink = shrink(self.costs), False, shrink

    def tables(
        self, cost_scale: float, time_scale: float | None, shrink_times: Shrinking, lenient: bool
    ) -> tuple[np.ndarray, Ruler, Ruler]:
        rounded = round_down if lenient else round_up
        layers = [rounded(self.costs, cost_scale, limits.LONGEST_ARC)]
        layers[0][self._gaps] = limits.NO_ROAD_COST
        if time_scale is not None:
            layers.append(rounded(shrink_times(self.times), time_scale, limits.NO_ROAD_TIME))
            layers[1][self._gaps] = limits.NO_ROAD_TIME
        return np.array(layers), NO_RULER, NO_RULER


class Grid:
    """Points with whole coordinates. Those of a sphere have three, and a table turns a chord into its arc."""

    has_gaps = is_sparse = False
    usual_cost = usual_time = math.inf
    lopsidedness, shrink = 0.0, UNCHANGED

    def __init__(self, problem: Problem) -> None:
        assert problem.coordinates is not None
        self._rounding, curve = problem.rounding, np.zeros(1)
        if problem.geographic:
            lat, lon = np.radians(problem.coordinates.T)
            points = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]) * EARTH_RADIUS_KM
            self.geometry, self._grid, self._is_exact = SPHERE, GRID / EARTH_RADIUS_KM, False
            chords = np.arange(0, 2 * GRID + (3 << CHORD_BITS), 1 << CHORD_BITS)
            curve = np.ceil(2 * GRID * np.arcsin(np.minimum(chords / (2 * GRID), 1)))
        else:
            plane = problem.coordinates - problem.coordinates[0]
            points = np.vstack([plane.T, np.zeros(len(plane))])
            room = GRID / max(float(np.abs(points).max()), 1e-9)
            exact_grid = denominator(problem.coordinates, room)
            self.geometry, self._grid, self._is_exact = PLANE, exact_grid or room, exact_grid is not None
        self.points = np.rint(points * self._grid).astype(np.int32)
        self.curve = curve.astype(np.int32)[None, None]
        self.step = 0.1 if problem.rounding == "dimacs" else 1.0
        self._farthest = 2 * float(np.sqrt((points**2).sum(axis=0)).max()) if self.geometry == PLANE else math.inf
        farthest = 2 * float(problem.distance(0, np.arange(len(problem.coordinates))).max())
        self.farthest = farthest = farthest + 3 * ROUNDING_STEPS[problem.rounding]
        self._time_rate = 1 / problem.speed
        self._cost_rate = {"travel-time": self._time_rate, "cost": problem.distance_cost}.get(problem.objective, 1.0)
        self.dearest, self.longest = farthest * self._cost_rate, farthest * self._time_rate
        is_measured_exactly = self._is_exact and problem.rounding == "none"
        most_steps = EXACT_STEPS if is_measured_exactly else limits.LONGEST_ARC
        self.finest_cost, self.finest_length = most_steps / (self.dearest or 1), most_steps / (farthest or 1)
        self.same_times = self._cost_rate == self._time_rate
        self.costs, self.times = np.array([self.step * self._cost_rate]), np.array([self.step * self._time_rate])

    def ruler(self, scale: float) -> Ruler:
        if self._rounding == "none":
            square, strict, offset, shift, unit = Fraction(scale).limit_denominator(1000) ** 2, 0, 0, 0, 1
            is_exact = self._is_exact and abs(square - scale**2) <= NOISE * square
            factor = scale / self._grid
        else:
            (square, strict, offset, shift), is_exact = RULES[self._rounding], self._is_exact
            factor, unit = math.sqrt(square) / self._grid, math.ceil(scale * self.step * (1 - NOISE))
        numerator, denominator = (square / Fraction(self._grid) ** 2).as_integer_ratio()
        most_steps = self._farthest * self._grid * factor
        if is_exact and most_steps <= EXACT_STEPS and (most_steps + 2) ** 2 * denominator < 2**62:
            return Ruler(float32_bits(factor), 0, numerator, denominator, strict, offset, shift, unit)
        slack = 0.0 if self._is_exact else 4.0  # Each end moves by under one step, and the table is off by under two.
        return Ruler(float32_bits(factor * (1 + FLOAT32_MARGIN)), float32_bits(slack), 0, 0, 0, offset, shift, unit)

    def tables(
        self, cost_scale: float, time_scale: float | None, shrink_times: Shrinking, lenient: bool
    ) -> tuple[np.ndarray, Ruler, Ruler]:
        rulers = self.ruler(cost_scale * self._cost_rate), self.ruler((time_scale or 0) * self._time_rate)
        return self.curve, *rulers
