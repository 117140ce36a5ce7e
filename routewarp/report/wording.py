"""Figures as every report shows them: rounded for reading, and with units where the problem has any."""

import math
import re

from routewarp.model.plan import Plan
from routewarp.model.problem import Problem
from routewarp.model.wording import moment, on_calendar

# Control codes steer a terminal, and XML has no place for them, for half a surrogate pair or for the last two.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]+")


def one_line(text: str) -> str:
    return _UNPRINTABLE.sub(" ", text)


def amount(value: float) -> str:
    """Two decimals, or two digits of a value below 0.1, and no trailing zeros."""
    value = round(value, 6) + 0.0
    decimals = 1 - math.floor(math.log10(abs(value))) if 0 < abs(value) < 0.1 else 2
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".")


def length(problem: Problem, distance: float) -> str:
    return f"{distance:,.1f} km" if problem.clock else f"{distance:,.2f}"


def duration(problem: Problem, time: float) -> str:
    if not (problem.clock and math.isfinite(time)):
        return f"{time:,.2f}"
    hours, minutes = divmod(round(time), 60)
    return f"{hours:,} h {minutes:02d} min" if hours else f"{minutes} min"


def short_moment(problem: Problem, time: float) -> str:
    """For a narrow column: `12 May 07:00`, where the problem has dates."""
    dated = on_calendar(problem, time)
    return f"{dated.day} {dated:%b %H:%M}" if dated else moment(problem, time)


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"


def customer_word(problem: Problem) -> str:
    return "customer" if problem.ids is None else "order"


def title(plan: Plan) -> str:
    return one_line(plan.problem.name) or "Route plan"
