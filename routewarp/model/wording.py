"""Numbers and times as messages show them."""

import math
from datetime import datetime, timedelta

from routewarp.model.problem import Problem

MOST_NAMES = 4


def number(value: float) -> str:
    """Enough decimals to show anything above the checker's tolerance, and no trailing zeros."""
    return f"{round(value, 6) + 0.0:.6f}".rstrip("0").rstrip(".")


def span(problem: Problem, time: float) -> str:
    """A length of time."""
    return number(round(time, 2) or time) + (" min" if problem.clock else "")


def length(problem: Problem, distance: float) -> str:
    return number(round(distance, 2) or distance) + (" km" if problem.clock else "")


def on_calendar(problem: Problem, time: float) -> datetime | None:
    """A point in time to the minute, where the problem has dates and the calendar reaches that far."""
    if problem.first_day is None:
        return None
    try:
        return datetime.fromordinal(problem.first_day.toordinal()) + timedelta(minutes=round(time))
    except (OverflowError, ValueError):
        return None


def moment(problem: Problem, time: float) -> str:
    """A point in time: HH:MM where the problem has a clock, after the date where it has dates."""
    if dated := on_calendar(problem, time):
        return dated.isoformat(" ", "minutes")
    if problem.clock and math.isfinite(time):
        return "{:02d}:{:02d}".format(*divmod(round(time), 60))
    return number(round(time, 2))


def pinned_to(problem: Problem, node: int) -> str:
    """The kinds and vehicles that may serve it."""
    names = sorted(problem.pin[node], key=lambda name: (len(name), name))
    more = f" or one of {len(names) - MOST_NAMES} more" * (len(names) > MOST_NAMES)
    return "vehicle " * names[0].isdecimal() + " or ".join(names[:MOST_NAMES]) + more
