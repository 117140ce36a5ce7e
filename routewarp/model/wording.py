"""Numbers and times as messages show them."""

import math

from routewarp.model.problem import Problem


def number(value: float) -> str:
    """Enough decimals to show anything above the checker's tolerance, and no trailing zeros."""
    return f"{round(value, 6) + 0.0:.6f}".rstrip("0").rstrip(".")


def span(problem: Problem, length: float) -> str:
    """A length of time."""
    return number(round(length, 2) or length) + (" min" if problem.clock else "")


def moment(problem: Problem, time: float) -> str:
    """A point in time: HH:MM where the problem has a clock."""
    if problem.clock and math.isfinite(time):
        return "{:02d}:{:02d}".format(*divmod(round(time), 60))
    return number(round(time, 2))
