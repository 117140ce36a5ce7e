"""Windows and service times on the shortest time axis that makes no change to which routes are on time."""

from typing import NamedTuple

import numpy as np

from routewarp.engine.fixed_point.roads import Roads
from routewarp.engine.fixed_point.scaling import round_down, round_up
from routewarp.engine.fixed_point.tiers import UNCHANGED, Shrinking, shrinking
from routewarp.kernels.formulas.instance import MATRIX
from routewarp.kernels.formulas.limits import OPEN_END
from routewarp.model.limits import TOLERANCE
from routewarp.model.problem import Problem

IDLE = 16  # An axis this many times as long as any route's work has its idle gaps cut out.
HUGE_TERMS = 128


class Day(NamedTuple):
    """By site. The depot's service is unloading and then loading, so its window is early by the unloading."""

    opens: np.ndarray
    closes: np.ndarray  # Infinite where no route could be late.
    service: np.ndarray
    latest: float  # No route ends later.
    shrink: Shrinking  # For the times of arcs.

    @property
    def marks(self) -> np.ndarray:
        closes = self.closes[np.isfinite(self.closes)].clip(0)
        return np.r_[self.opens, closes, self.service[self.service <= self.closes[0]]]


def _origin(problem: Problem) -> float:
    """The depot's opening, or if that is long before anyone can be served, a later time that serves as well."""
    customers, opening = np.arange(1, problem.num_customers + 1), problem.windows[0, 0]
    drives = problem.duration(0, customers)
    useful = (problem.windows[1:, 0] - problem.loading - drives)[opening + drives <= problem.windows[1:, 1]]
    useful = useful[np.isfinite(useful)]
    if not len(useful) or useful.min() - opening < IDLE * np.ptp(useful) + 1:
        return opening
    return max(opening, np.floor(useful.min()))


def _last_mark(opens: np.ndarray, closes: np.ndarray) -> float:
    return float(max(opens.max(), closes.max(where=np.isfinite(closes), initial=0)))


def without_idle_gaps(opens: np.ndarray, closes: np.ndarray, work: float) -> tuple[np.ndarray, np.ndarray]:
    """No route works through a gap that is longer than `work`, so it is on time across one or late, either way."""
    marks = np.unique(np.r_[0, opens, closes[np.isfinite(closes)]].clip(0))
    if marks[-1] <= IDLE * work or work == 0:
        return opens, closes
    step = 10.0 ** np.floor(np.log10(work))  # Round numbers stay round.
    cut_out = np.r_[0, np.cumsum(np.maximum(np.floor((np.diff(marks) - work) / step) - 1, 0) * step)]
    before = (cut_out[np.searchsorted(marks, each).clip(max=len(marks) - 1)] for each in (opens, closes))
    return opens - next(before), closes - next(before)


def _work(problem: Problem, sites: np.ndarray, service: np.ndarray, drive: float) -> float:
    """No route drives and serves for longer, if no arc takes longer than `drive`."""
    count = len(sites) - 2
    trips = count if problem.reloads else 1
    return float(service[sites[1:-1]].sum() + (trips + 1) * service[0] + (count + trips) * drive)


def day_of(problem: Problem, sites: np.ndarray, roads: Roads) -> Day:
    origin = _origin(problem)
    opens, closes = np.maximum(problem.windows[:, 0] - origin, 0), problem.latest_start - origin
    service = np.r_[problem.loading + problem.unloading, problem.service[1:]]
    opens[0], closes[0] = -problem.unloading, problem.windows[0, 1] - origin - problem.unloading
    closes = np.minimum(closes, max(closes[0], 0))
    closes[closes >= opens.max() + _work(problem, sites, service, roads.longest)] = np.inf

    # After an arc that outlasts every window, all who close are late, however long it takes.
    endless_from = max(_last_mark(opens, closes) + TOLERANCE, roads.usual_time, service.max())
    has_endless = roads.longest > endless_from
    times = roads.times[roads.times <= endless_from] if has_endless else roads.times
    drive = float(times.max()) if has_endless else roads.longest

    opens, closes = without_idle_gaps(opens, closes, _work(problem, sites, service, drive))
    shrink, longest = UNCHANGED, max(drive, service.max())
    if roads.geometry == MATRIX and np.isfinite(closes).any() and closes[0] >= longest:
        shrink = shrinking([times, service, opens.clip(0), closes.clip(0)], max(HUGE_TERMS, 4 * len(sites)))
        shrink = shrink if len(shrink.sources) and longest > shrink.sources[0] else UNCHANGED
    opens, closes, service = shrink(opens), shrink(closes), shrink(service)
    drive = float(shrink(np.array(drive)))
    opens, closes = without_idle_gaps(opens, closes, _work(problem, sites, service, drive))

    if has_endless:
        drive = 2 * max(_last_mark(opens, closes), drive, service.max()) or 1.0
        shrink = shrink if len(shrink.sources) else Shrinking(np.array([longest]), np.array([longest]))
        shrink = shrink.followed_by(Shrinking(np.array([np.nextafter(endless_from, np.inf)]), np.array([drive])))
    return Day(opens, closes, service, opens.max() + _work(problem, sites, service, drive), shrink)


def fixed_day(day: Day, scale: float, lenient: bool) -> np.ndarray:
    """[open, close or service; site]."""
    rounded = round_down if lenient else round_up
    earliest = rounded(np.abs(day.opens), scale, OPEN_END)
    earliest[0] = -(round_up if lenient else round_down)(-day.opens[:1], scale, OPEN_END)[0]
    latest = round_down(np.maximum(day.closes, day.opens) + lenient * TOLERANCE, scale, OPEN_END)
    # Rounding may cross the ends of a window of no width. A window that closed before the day began stays closed.
    latest = np.where(day.closes < day.opens - TOLERANCE, -1, latest)
    lost = np.where(latest >= 0, np.maximum(earliest - latest, 0), 0)
    return np.array([np.minimum(earliest, latest), latest, rounded(day.service, scale, OPEN_END) + lost])
