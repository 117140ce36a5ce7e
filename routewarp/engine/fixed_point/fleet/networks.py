"""The roads of a fleet: a grid, or the few matrices that its vehicles share, and the pace of each vehicle on them."""

import math
from collections.abc import Callable, Hashable

import numpy as np

from routewarp.engine.fixed_point.roads import HUGE_TERMS, LARGEST_MATRIX, NO_RULER, Grid
from routewarp.engine.fixed_point.scaling import round_down, round_up
from routewarp.engine.fixed_point.tiers import usual_limit
from routewarp.kernels.formulas.instance import MATRIX, Ruler
from routewarp.kernels.formulas.limits import LONGEST_ARC, OPEN_END
from routewarp.model.errors import InputError
from routewarp.model.problem import Problem
from routewarp.model.travel import Travel

MOST_CELLS = 1 << 31


def _length_source(travel: Travel) -> Hashable:
    if travel.distances is None and travel.coordinates is None:
        return id(travel.durations), travel.speed
    return id(travel.distances)


def _time_source(travel: Travel) -> tuple[Hashable, float]:
    """The matrix that its times are in proportion to, and by how much."""
    if travel.durations is None:
        return _length_source(travel), 1 / (travel.speed * travel.speed_factor)
    return ("durations", id(travel.durations)), 1 / travel.speed_factor


class Networks:
    """Lists are by class. A matrix of times is that of the slowest class on it."""

    def __init__(self, problem: Problem, time_limit: float) -> None:
        """An arc that takes longer than `time_limit` breaks every limit on time that there is."""
        self._problem, classes = problem, problem.classes
        has_matrices = any(each.travel.matrices or each.costs is not None for each in classes)
        self.grid = None if has_matrices or problem.num_customers < LARGEST_MATRIX else Grid(problem)
        self.geometry = self.grid.geometry if self.grid else MATRIX
        self.points = self.grid.points if self.grid else np.zeros((3, len(problem.windows)), np.int32)
        self._sources, slowness = zip(*(_time_source(each.travel) for each in classes), strict=True)
        self._slowest: dict[Hashable, float] = {}
        for source, own in zip(self._sources, slowness, strict=True):
            self._slowest[source] = max(self._slowest.get(source, 0), own)
        self.paces = np.array(slowness) / [self._slowest[source] for source in self._sources]
        self.is_capped, self._matrices = False, dict[Hashable, np.ndarray]()
        self._gaps = {id(each): np.isinf(each) for each in self._given() if np.isinf(each).any()}
        self.has_gaps = bool(self._gaps)
        if self.grid:
            self.lengths = self.priced = [np.array([self.grid.step, self.grid.farthest])] * len(classes)
            self.times = [self.lengths[0] * max(slowness)] * len(classes)
        else:
            self._read_matrices(time_limit)
        self.same_times = (
            len(self._slowest) == 1 and not self.is_capped and np.array_equal(self.times[0], self.priced[0])
        )

    def _given(self) -> list[np.ndarray]:
        tables = (table for each in self._problem.classes for table in (*each.travel.matrices, each.costs))
        return list({id(table): table for table in tables if table is not None}.values())

    def _matrix(self, key: Hashable, arcs: Callable[..., np.ndarray], factor: float, limit: float) -> np.ndarray:
        """Huge values come down, but stay above the limit and far above the ordinary ones."""
        if key not in self._matrices:
            sites = np.arange(len(self._problem.windows))
            values = arcs(sites[:, None], sites) * factor
            values[np.isinf(values)] = 0
            if (border := usual_limit(values)) < math.inf:
                cap = max(HUGE_TERMS * values.max(where=values < border, initial=0), 2 * limit)
                self.is_capped, values = self.is_capped or values.max() > cap, np.minimum(values, cap)
            self._matrices[key] = values
        return self._matrices[key]

    def _read_matrices(self, time_limit: float) -> None:
        classes = self._problem.classes
        limit = max((each.max_distance for each in classes if each.max_distance < math.inf), default=0)
        self.lengths = [self._matrix(_length_source(each.travel), each.distance, 1, limit) for each in classes]
        self.times = [
            self._matrix(("times", source), each.duration, 1 / pace, time_limit / self.paces.min())
            for each, source, pace in zip(classes, self._sources, self.paces, strict=True)
        ]
        self.priced = [
            lengths if each.costs is None else self._matrix(("costs", id(each.costs)), each.arc_cost, 1, 0)
            for each, lengths in zip(classes, self.lengths, strict=True)
        ]

    @staticmethod
    def largest(matrices: list[np.ndarray]) -> np.ndarray:
        found = {id(each): each for each in matrices}
        tops = {key: each.max() for key, each in found.items()}
        return np.array([tops[id(each)] for each in matrices])

    def tables(
        self, scales: tuple[float, float, float | None], needs_lengths: bool, lenient: bool
    ) -> tuple[np.ndarray, np.ndarray, Ruler, Ruler]:
        """`Instance.arcs`; [priced, times or lengths; class]: where each matrix begins; and the two rulers.

        The scales are for costs, lengths and times. Without the last, no times are made.
        """
        cost_scale, length_scale, time_scale = scales
        classes, sites = self._problem.classes, len(self._problem.windows)
        rows = np.zeros((3, len(classes)), np.int32)
        if self.grid:
            slowest = max(self._slowest.values())
            return self.grid.curve, rows, self.grid.ruler(length_scale), self.grid.ruler((time_scale or 0) * slowest)
        blocks: dict[Hashable, tuple[int, np.ndarray]] = {}

        def block(values: np.ndarray, scale: float, most: int, gaps: tuple[int, ...] = ()) -> int:
            if (key := (id(values), scale, gaps)) not in blocks:
                if (len(blocks) + 1) * sites**2 >= MOST_CELLS:
                    raise InputError(
                        f"the fleet has too many matrices of {sites:,} places; let its vehicles share some"
                    )
                cells = (round_down if lenient else round_up)(values, scale, most)
                for each in gaps:
                    cells[self._gaps[each]] = ~LONGEST_ARC
                blocks[key] = len(blocks) * sites, cells
            return blocks[key][0]

        for vehicle, each in enumerate(classes):
            gaps = tuple(id(table) for table in (*each.travel.matrices, each.costs) if id(table) in self._gaps)
            scale = length_scale if each.costs is None else cost_scale
            rows[:, vehicle] = block(self.priced[vehicle], scale, LONGEST_ARC, gaps)
            if time_scale is not None:
                rows[1, vehicle] = block(self.times[vehicle], time_scale, OPEN_END)
            if needs_lengths and each.costs is not None:
                rows[2, vehicle] = block(self.lengths[vehicle], length_scale, LONGEST_ARC)
        return np.vstack([cells for _, cells in blocks.values()])[None], rows, NO_RULER, NO_RULER
