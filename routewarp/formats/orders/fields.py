"""Our names for the columns of an order sheet, and what reads each."""

import re
from collections.abc import Callable, Collection
from functools import partial

from routewarp.formats.orders import clock, numerals
from routewarp.formats.orders.cells import plain
from routewarp.formats.orders.faults import suggestion
from routewarp.model.orders import MAX_PRIORITY

GEOGRAPHIC, PLANAR = ("lat", "lon"), ("x", "y")
OWN_FIELDS = ("id", *GEOGRAPHIC, *PLANAR, "open", "close", "service")  # Known by their headings.
MAPPED_FIELDS = ("window", "date", "close_date")  # Read only where `columns` names them; otherwise passed on.
TIME_FIELDS = ("open", "close", *MAPPED_FIELDS)
ROW_NUMBER = "row number"  # Stands for a heading in `columns: {id: row number}`.
SIDES = ("delivery", "pickup")

# These state rules only in a problem of version 2.
MOST_WINDOWS = 20
FURTHER_WINDOWS = [(f"open_{number}", f"close_{number}") for number in range(2, MOST_WINDOWS + 1)]
RULE_TIMES = ("release", *(end for window in FURTHER_WINDOWS for end in window))
RULE_NUMBERS = ("prize", "priority", "setup")
RULE_NAMES = ("skills", "vehicle", "group", "from")
RULE_FIELDS = (*RULE_NAMES, *RULE_NUMBERS, *RULE_TIMES)

FLAGS = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}

Parser = Callable[[str, str | None], float]  # From a text and the decimal mark.


def parser(field: str, service_unit: str = "minutes") -> Parser:
    """What reads a column of numbers, or the depot's key of that name."""
    if field in GEOGRAPHIC:
        return lambda text, _: numerals.degrees(text, limit=90 if field == "lat" else 180)
    if field in ("service", "setup"):
        return partial(clock.duration, unit=service_unit)
    if field in ("prize", "priority"):
        return _prize if field == "prize" else _priority
    return numerals.number if field in PLANAR else numerals.quantity


def _prize(text: str, mark: str | None) -> float:
    return float("inf") if text == "-" else numerals.amount(text, mark)


def _priority(text: str, mark: str | None) -> float:
    value = numerals.quantity(text, mark)
    if value > MAX_PRIORITY or not value.is_integer():
        raise ValueError(f"is not a whole number from 0 to {MAX_PRIORITY}")
    return value


def skill_names(text: str) -> frozenset[str]:
    """Letter case makes no difference, and a lone dash is none."""
    return frozenset(re.split(r"[\s,;]+", text.casefold())) - {"", "-"}


def one_of(choices: Collection[str]) -> Callable[[str], str]:
    def parse(text: str) -> str:
        name = plain(text).replace("_", "-")
        if name not in choices:
            raise ValueError(f"is unknown; {suggestion(name, choices)}")
        return name

    return parse


def flag(text: str) -> bool:
    if text.lower() not in FLAGS:
        raise ValueError("is neither true nor false")
    return FLAGS[text.lower()]
