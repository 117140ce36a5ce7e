"""The best that a vehicle can do for an order if it has nothing else to do, and the rule that this still breaks."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from routewarp.model.limits import TOLERANCE
from routewarp.model.problem import Problem
from routewarp.model.profile import Profile
from routewarp.model.reach import Measure, Reach
from routewarp.model.wording import length, moment, number, span


class Bar(NamedTuple):
    """By how much each order breaks one rule, and words that read on from the name of the order with that index."""

    amounts: np.ndarray
    words: Callable[[int], str]


class Openings:
    """What the times of all visits share."""

    def __init__(self, problem: Problem) -> None:
        width = 1 + max(map(len, problem.more_windows)) if any(problem.more_windows) else 1
        self.windows = np.repeat(problem.windows[:, None], width, axis=1)  # by row, window, and open or close
        for row, more in enumerate(problem.more_windows) if width > 1 else ():
            self.windows[row, : len(more)] = np.reshape(more, (-1, 2))
        self.release = np.maximum(problem.release, problem.release[problem.requests.partner])
        self.is_apart = np.bincount(problem.place)[problem.place] == 1  # so that its setup is never saved


class LoneVisits:
    """Every figure is a lower bound that holds on any route of such a vehicle."""

    def __init__(self, problem: Problem, openings: Openings, reach: Reach, profile: Profile, rows: np.ndarray) -> None:
        self._problem, self._reach, self._profile, self._rows = problem, reach, profile, rows
        self._stay = profile.service[rows] + profile.setup[rows] * openings.is_apart[rows]
        self._opens, self._closes = np.moveaxis(openings.windows[rows], -1, 0)
        self._due = self._closes - self._stay[:, None] * problem.finish_in_window

        self._loading = 0.0 if profile.start is None else float(problem.loading_at[profile.start])
        self._unloading = 0.0 if profile.end is None else float(problem.unloading_at[profile.end])
        self._leaving = problem.earliest_start(profile) + self._loading
        self._depot_closes = np.inf if profile.end is None else float(problem.windows[profile.end, 1])
        self._deadline = min(self._depot_closes, profile.shift[1])

        self._outward = reach.outward(profile, "time", profile.start, rows)
        self._homeward = reach.homeward(profile, "time", rows)
        self._released = self._after_release(openings.release[rows])
        self._not_before = np.maximum(self._released, self._after_pickup(openings))
        self._arrival = np.maximum(self._leaving + self._outward, self._not_before)

    def bars(self) -> Iterator[Bar]:
        """The same rules in the same order for every vehicle, so that a later one is nearer to being kept."""
        start = self._start(self._arrival)
        yield Bar(np.isinf(self._outward + self._homeward) * 1.0, self._no_road)
        with np.errstate(invalid="ignore"):  # an order that an earlier rule bars has infinite times
            yield Bar((np.maximum(self._arrival[:, None], self._opens) - self._due).min(axis=1), self._late)
            back = start + self._stay + self._homeward + self._unloading
            yield Bar(back - self._deadline, lambda index: self._back_late(back[index]))
            yield Bar(self._misses_breaks() * 1.0, lambda _: "leaves the driver no time for the breaks; move those")
            yield from self._limits()

    def _after_release(self, release: np.ndarray) -> np.ndarray:
        """Its trip may start at any depot where the vehicle loads."""
        if not release.any():
            return release
        ways = [self._loading + self._outward]
        for depot in self._profile.reloads:
            ways.append(self._problem.loading_at[depot] + self._reach.outward(self._profile, "time", depot, self._rows))
        return release + np.min(ways, axis=0)

    def _after_pickup(self, openings: Openings) -> np.ndarray | float:
        pickups = self._problem.origin[self._rows]
        if not pickups.any():
            return 0.0
        opens = openings.windows[pickups, :, 0].min(axis=1)
        return np.where(pickups > 0, opens + self._reach.onward(self._profile, "time", pickups, self._rows), 0)

    def _start(self, arrival: np.ndarray) -> np.ndarray:
        """Infinite where every window is missed."""
        starts = np.maximum(arrival[:, None], self._opens)
        return np.where(starts <= self._due + TOLERANCE, starts, np.inf).min(axis=1)

    def _misses_breaks(self) -> np.ndarray:
        """Tries the visit between each two breaks."""
        minutes = [each.minutes for each in self._profile.breaks]
        fits = np.full(len(self._rows), not minutes)
        for taken in range(len(minutes) + 1) if minutes else ():
            rested = self._after_breaks(np.array(self._leaving), slice(taken))
            arrival = np.maximum(self._leaving + self._outward + sum(minutes[:taken]), self._not_before)
            done = self._start(np.maximum(arrival, rested)) + self._stay
            back = np.maximum(
                done + self._homeward + sum(minutes[taken:]), self._after_breaks(done, slice(taken, None))
            )
            fits |= np.isfinite(back) & (back + self._unloading <= self._deadline + TOLERANCE)
        return ~fits

    def _after_breaks(self, clock: np.ndarray, which: slice) -> np.ndarray:
        for each in self._profile.breaks[which]:
            starts = [
                np.where(clock <= shut + TOLERANCE, np.maximum(clock, opens), np.inf) for opens, shut in each.windows
            ]
            clock = np.min(starts, axis=0) + each.minutes
        return clock

    def _limits(self) -> Iterator[Bar]:
        problem, profile = self._problem, self._profile
        at_rest = self._loading + self._unloading + sum(each.minutes for each in profile.breaks)
        day = self._outward + self._stay + self._homeward + at_rest
        stops = 1.0 + problem.requests.shipped[self._rows]
        limits: dict[str, tuple[float, Callable[[], np.ndarray], Callable[[float], str]]] = {
            "max_duration": (profile.max_duration + profile.overtime, lambda: day, lambda x: span(problem, x)),
            "max_driving": (profile.max_driving, lambda: self._round_trip("driving"), lambda x: span(problem, x)),
            "max_distance": (profile.max_distance, lambda: self._round_trip("distance"), lambda x: length(problem, x)),
            "max_stops": (profile.max_stops, lambda: stops, number),
        }
        for rule, (limit, measure, shown) in limits.items():
            yield _over(rule, measure() if limit < np.inf else np.zeros(len(self._rows)), limit, shown)

    def _round_trip(self, measure: Measure) -> np.ndarray:
        outward = self._reach.outward(self._profile, measure, self._profile.start, self._rows)
        return outward + self._reach.homeward(self._profile, measure, self._rows)

    def _no_road(self, index: int) -> str:
        way, depot = ("from", self._profile.start) if np.isinf(self._outward[index]) else ("back to", self._profile.end)
        return (
            f"has no road {way} {'its pickup' if depot is None else self._problem.describe(depot)}; check its location"
        )

    def _late(self, index: int) -> str:
        problem, last = self._problem, self._closes[index].argmax()
        closes, start = self._closes[index, last], max(self._arrival[index], self._opens[index, last])
        done = start + self._stay[index] * problem.finish_in_window
        is_held_up = self._released[index] == start > self._leaving + self._outward[index]
        return (
            f"closes at {moment(problem, closes)}, but {'after its release ' * bool(is_held_up)}service cannot "
            f"{'end' if problem.finish_in_window else 'start'} before {moment(problem, done)}; "
            f"close its window {span(problem, done - closes)} later"
        )

    def _back_late(self, back: float) -> str:
        problem, end = self._problem, self._profile.end
        deadline, later = moment(problem, self._deadline), span(problem, back - self._deadline)
        if end is None or self._profile.shift[1] <= self._depot_closes:
            cause = f"its shift ends at {deadline}; end the shift {later} later"
        else:
            cause = f"{problem.describe(end)} closes at {deadline}; close the depot {later} later"
        state = "done" if end is None else "back"
        return f"cannot be served with the vehicle {state} before {moment(problem, back)}, but {cause}"


def _over(rule: str, least: np.ndarray, limit: float, shown: Callable[[float], str]) -> Bar:
    return Bar(
        least - limit, lambda index: f"needs a {rule} of {shown(least[index])}, but it is {shown(limit)}; raise it"
    )
