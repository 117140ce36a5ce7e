"""Chooses when each step of a given route starts, as VROOM's plan mode does.

Of all timetables it takes those with the least time outside windows, of those the shortest, and of those the earliest.

A step's *delay* is its start less the driving and the stays before it. Delays never fall from stop to stop. A break's
delay leaves out its own leg's driving, so it lies between that of the stop before and that of the stop after plus the
leg. The best delays are all at some step's bound, so dynamic programming over those bounds is exact.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np


class Event(NamedTuple):
    """A stop or a break. The first and the last of a route are stops. All times are whole numbers."""

    is_break: bool
    leg: int  # The driving from the stop before; 0 for a break.
    stay: int
    windows: Sequence[tuple[float, float]]  # In which it should start, by their opening.
    earliest: float  # When it must start.
    latest: float


class _Route:
    """A merit is a complex number, which numpy orders by its real part first: time outside windows, then length."""

    def __init__(self, events: Sequence[Event]) -> None:
        self.events = events
        self.offsets = np.cumsum([0, *(one.stay + other.leg for one, other in pairwise(events))], dtype=float)
        self.stops = [index for index, event in enumerate(events) if not event.is_break]
        bounds = [self._bounds(0)]
        for before, stop in pairwise(self.stops):
            breaks = [self._bounds(index) for index in range(before + 1, stop)]
            bounds += [self._bounds(stop), *breaks, *(each - events[stop].leg for each in breaks)]
        delays = np.unique(np.concatenate(bounds))
        self.delays = delays[np.isfinite(delays) & (delays >= 0)]

    def _bounds(self, index: int) -> np.ndarray:
        event = self.events[index]
        return np.r_[np.ravel(event.windows), event.earliest, event.latest, self.offsets[index]] - self.offsets[index]

    def outside(self, index: int, delays: np.ndarray) -> np.ndarray:
        """How far from a window the event starts, with each of those delays; infinite where it must not."""
        event, starts = self.events[index], delays + self.offsets[index]
        opens, closes = np.array([(-np.inf, -np.inf), *event.windows, (np.inf, np.inf)]).T
        last_opened = np.searchsorted(opens, starts, side="right") - 1
        gap = np.minimum(starts - closes[last_opened], opens[last_opened + 1] - starts).clip(0)
        return np.where((event.earliest <= starts) & (starts <= event.latest), gap, np.inf)

    def rests(self, before: int, stop: int) -> tuple[np.ndarray, list[np.ndarray]]:
        """The delays that the breaks of a leg can have, and for each break how far outside its windows it then is."""
        delays = np.union1d(self.delays, self.delays + self.events[stop].leg)
        return delays, [self.outside(index, delays) for index in range(before + 1, stop)]


def start_times(events: Sequence[Event]) -> list[int] | None:
    """None if `earliest` and `latest` cannot all be kept."""
    route = _Route(events)
    delays, legs = route.delays, list(pairwise(route.stops))
    merit, sources = route.outside(0, delays) - 1j * delays, []
    for before, stop in legs:
        source, merit = _drive(merit) if stop == before + 1 else _drive_and_rest(route, before, stop, merit)
        merit += route.outside(stop, delays)
        sources.append(source.astype(np.min_scalar_type(len(delays))))
    choice = int((merit + 1j * delays).argmin())
    if np.isinf(merit[choice]):
        return None

    chosen = np.zeros(len(events))
    for (before, stop), source in zip(reversed(legs), reversed(sources), strict=True):
        chosen[stop], choice = delays[choice], source[choice]
        chosen[before] = delays[choice]
        if stop > before + 1:
            chosen[before + 1 : stop] = _delays_of_breaks(route, before, stop, chosen[before], chosen[stop])
    return (chosen + route.offsets).astype(np.int64).tolist()


def _drive(merit: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each delay at the next stop: the first best delay at this one that is no greater, and its merit."""
    best = np.minimum.accumulate(merit)
    is_new = np.r_[True, best[1:] < best[:-1]]
    return np.maximum.accumulate(np.arange(len(merit)) * is_new), best


def _drive_and_rest(route: _Route, before: int, stop: int, merit: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """As `_drive`, for a leg with breaks."""
    delays, outside = route.rests(before, stop)
    last_allowed = np.searchsorted(delays, route.delays + route.events[stop].leg)
    source, best = np.zeros(len(merit), np.int64), np.full(len(merit), np.inf, complex)
    for leaving in np.unique(_drive(merit)[0]):  # Leaving later with no better merit gains nothing.
        least = _least_outside(delays, outside, route.delays[leaving])[-1]
        reached = merit[leaving] + least[last_allowed]
        better = reached < best
        better[:leaving] = False
        source[better], best[better] = leaving, reached[better]
    return source, best


def _least_outside(delays: np.ndarray, outside: list[np.ndarray], leaving: float) -> list[np.ndarray]:
    """For each break and each delay: the least time outside windows so far, if its own delay is at most that."""
    least = [np.where(delays >= leaving, 0, np.inf)]
    for each in outside:
        least.append(np.minimum.accumulate(least[-1] + each))
    return least[1:]


def _delays_of_breaks(route: _Route, before: int, stop: int, leaving: float, arriving: float) -> list[float]:
    delays, outside = route.rests(before, stop)
    choice, found = int(np.searchsorted(delays, arriving + route.events[stop].leg)), []
    for least in reversed(_least_outside(delays, outside, leaving)):
        choice = int(least[: choice + 1].argmin())
        found.append(delays[choice])
    return found[::-1]
