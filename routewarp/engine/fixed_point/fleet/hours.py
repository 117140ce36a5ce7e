"""The windows of a fleet's nodes and breaks, and the stays at them, on one short axis of time."""

import math

import numpy as np

from routewarp.engine.fixed_point.day import without_idle_gaps
from routewarp.engine.fixed_point.fleet.numbering import Numbering
from routewarp.engine.fixed_point.scaling import round_down, round_up
from routewarp.kernels.formulas import fleet
from routewarp.kernels.formulas.limits import LATEST_DEADLINE, OPEN_END
from routewarp.model.limits import TOLERANCE
from routewarp.model.problem import Problem

MISSED = -1  # Both ends of a window that nothing can be in time for.


class Hours:
    """Windows are listed by their *owners*: the nodes, and after them the breaks of each class."""

    def __init__(self, problem: Problem, nodes: Numbering) -> None:
        self._problem, self._nodes, classes = problem, nodes, problem.classes
        self.breaks = [each for vehicles in classes for each in vehicles.breaks]
        self._list_stays()
        owners, windows = self._list_windows()
        order = np.lexsort((windows[:, 0], owners))
        origin = min(map(problem.earliest_start, classes))
        self._owners, (opens, closes) = owners[order], windows[order].T - origin
        self._opens, self._closes = opens.clip(0), closes
        self._release = (problem.release[nodes.sites[: nodes.reload]] - origin).clip(0)
        self._first = np.searchsorted(self._owners, np.arange(len(nodes.sites) + len(self.breaks) + 1))
        days = [each.max_duration + each.overtime for each in classes]
        limits = np.r_[days, [each.max_duration for each in classes], [each.max_driving for each in classes]]
        self._limits = limits[np.isfinite(limits)]
        self.limit = float(np.r_[self._limits, closes[np.isfinite(closes)], 0].max())
        self.longest_day = max(days)

    def _list_stays(self) -> None:
        problem, nodes = self._problem, self._nodes
        pairs = {(id(each.service), id(each.setup)): (each.service, each.setup) for each in problem.classes}
        self.stay_rows = [2 * list(pairs).index((id(each.service), id(each.setup))) for each in problem.classes]
        self._stays = np.array(list(pairs.values())).reshape(-1, len(problem.windows))
        is_apart = np.bincount(problem.place)[problem.place] == 1
        self._least = (self._stays[::2] + self._stays[1::2] * is_apart).min(axis=0)
        self._most = (self._stays[::2] + self._stays[1::2]).max(axis=0)
        self.stays_vary = bool((self._most > self._least).any())
        depots = nodes.arrival_sites[nodes.reload :]
        self._loading, self._unloading = (
            np.where(depots < 0, 0, at[depots]) for at in (problem.loading_at, problem.unloading_at)
        )
        self._loading[nodes.first_vehicle - nodes.reload : nodes.first_start - nodes.reload] = 0
        self._unloading[nodes.first_start - nodes.reload :] = 0

    def _list_windows(self) -> tuple[np.ndarray, np.ndarray]:
        """That of a depot is for the start of the stay."""
        problem, nodes, sites = self._problem, self._nodes, self._nodes.arrival_sites
        windows = np.where(sites[:, None] < 0, (0, math.inf), problem.windows[sites])
        shifts = np.array([each.shift for each in problem.classes])
        ends, starts = windows[nodes.first_vehicle : nodes.first_start], windows[nodes.first_start :]
        ends[:, 1], starts[:, 0] = np.minimum(ends[:, 1], shifts[:, 1]), np.maximum(starts[:, 0], shifts[:, 0])
        windows[nodes.reload :, 1] -= self._loading + self._unloading
        self.cannot_start = starts[:, 0] > starts[:, 1] + TOLERANCE
        more = (
            [problem.more_windows[site] for site in sites[: nodes.reload].tolist()] if any(problem.more_windows) else []
        )
        listed = [*enumerate(more), *enumerate((each.windows for each in self.breaks), len(sites))]
        owners = [owner for owner, each in listed for _ in each]
        others = np.reshape([window for _, each in listed for window in each], (-1, 2))
        return np.r_[np.arange(len(sites)), owners].astype(int), np.r_[windows, others]

    def shorten(self, drive: float) -> None:
        """Cut out what no route can notice, given the longest arc."""
        nodes, stays = self._nodes, self._loading + self._unloading
        trips = nodes.reload if self._problem.reloads else 2
        rests = max(sum(each.minutes for each in vehicles.breaks) for vehicles in self._problem.classes)
        horizon = self._closes[self._first[nodes.first_vehicle] : self._first[nodes.first_start]].max()
        self.work = self._most[nodes.sites[1 : nodes.reload]].sum() + trips * stays.max() + rests
        self.work += (nodes.reload + trips) * min(drive, max(horizon, 0))
        opens, closes = np.r_[self._opens, self._release], np.minimum(self._closes, max(horizon, 0) + self.work)
        closes[closes >= opens.max() + self.work] = math.inf if drive <= horizon else opens.max() + self.work
        opens, self._closes = without_idle_gaps(opens, closes, self.work + self._limits.max(initial=0))
        self._opens, self._release = np.split(opens, [len(self._opens)])
        self.has_deadlines = bool(np.isfinite(self._closes).any())
        self._is_open_ended = bool(
            np.isinf(self._closes[self._first[nodes.first_vehicle] : self._first[nodes.first_start]]).any()
        )
        self._latest = opens.max() + self.work
        self.longest_day = min(self.longest_day, max(horizon, 0), self._latest)

    @property
    def marks(self) -> np.ndarray:
        """Values that the scale should keep whole."""
        closes = self._closes[np.isfinite(self._closes)].clip(0)
        stays = np.r_[self._stays.ravel(), self._loading, self._unloading, [each.minutes for each in self.breaks]]
        others = np.r_[stays, self._limits]
        return np.r_[self._opens, closes, self._release, others[others <= self.longest_day]]

    @property
    def room(self) -> float:
        """The largest scale."""
        room = LATEST_DEADLINE / (float(self.marks.max()) or 1e-9)
        return min(room, OPEN_END / 2 / (self._latest or 1)) if self._is_open_ended else room

    def tables(self, scale: float, lenient: bool, stops: np.ndarray) -> tuple[np.ndarray, ...]:
        """[open, close or service; node], and the fleet's `windows`, `breaks` and `stays`. It fills in `stops`."""
        nodes, first, count = self._nodes, self._first, len(self._nodes.sites)

        def ticks(values: np.ndarray) -> np.ndarray:
            return (round_down if lenient else round_up)(np.asarray(values, float), scale, OPEN_END)

        is_missed = self._closes < self._opens - TOLERANCE
        closes = np.where(
            is_missed, MISSED, round_down(np.maximum(self._closes, self._opens) + lenient * TOLERANCE, scale, OPEN_END)
        )
        opens = np.minimum(ticks(self._opens), closes)  # Rounding may cross the ends of a window of no width.
        service = ticks(np.r_[self._least[nodes.sites[: nodes.reload]], self._loading + self._unloading])
        inside = service * (np.arange(count) < nodes.reload) * self._problem.finish_in_window
        earliest, latest = (
            each.reduceat(ends, first[:-1])[:count] for each, ends in ((np.minimum, opens), (np.maximum, closes))
        )
        latest = np.where(latest == OPEN_END, latest, latest - inside)
        lost = np.minimum.reduceat(ticks(self._opens), first[:-1])[:count] - latest
        is_crossed = lost > 0
        latest = np.where(lost > 2, MISSED, latest)

        stops[fleet.FIRST_WINDOW], stops[fleet.WINDOWS] = first[:count], np.diff(first)[:count]
        stops[fleet.RELEASE, 1 : nodes.reload] = ticks(self._release[1:])
        stops[fleet.SINCE] = np.r_[service[: nodes.reload], ticks(self._loading)]
        breaks = np.array(
            [ticks(np.array([each.minutes for each in self.breaks])), first[count:-1], np.diff(first)[count:]]
        )
        day = np.array([np.minimum(earliest, latest), latest, service + np.where(is_crossed & (latest >= 0), lost, 0)])
        return day, np.array([opens, closes]), breaks, ticks(self._stays)
