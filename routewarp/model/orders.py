"""Checks what a caller says of each order beyond its loads, its window and its service time."""

from collections.abc import Hashable
from functools import cache
from typing import Any

import numpy as np

from routewarp.model import validation as valid
from routewarp.model.errors import InputError
from routewarp.model.roster import Roster
from routewarp.model.travel import Travel
from routewarp.model.validation import Rows, Windows

MAX_PRIORITY = 100
BACKHAULS = ("mixed", "last", "strict")
DEPARTURES = ("latest", "earliest")


def names(name: str, given: Any, rows: Rows) -> tuple[frozenset[str], ...]:
    return rows.each(name, given, valid.names, frozenset())


def pins(given: Any, rows: Rows, roster: Roster) -> tuple[frozenset[str], ...]:
    """The names of the kinds and vehicles of which one must serve each row."""

    @cache
    def own_name(name: str) -> str | None:
        if name in roster.kinds:
            return name
        number = roster.find(name)
        return roster.name(number) if number is not None and roster.has(number) else None

    def check(what: str, entry: Any) -> frozenset[str]:
        pinned = valid.names(what, entry)
        if unknown := [name for name in pinned if own_name(name) is None]:
            raise InputError(
                f"{what} is {min(unknown)!r}, which is no kind and no vehicle; {roster.hint(min(unknown))}"
            )
        return frozenset(filter(None, map(own_name, pinned)))

    return rows.each("pin", given, check, frozenset())


def more_windows(given: Any, rows: Rows) -> tuple[Windows, ...]:
    return rows.each("more_windows", given, valid.several_windows, ())


def groups(given: Any, rows: Rows) -> tuple[str, ...]:
    """Each row's group by name; empty for none."""
    return rows.each("group", given, lambda _, entry: str(entry), "")


def prizes(given: Any, rows: Rows) -> np.ndarray:
    """Infinite for an order that has none."""
    prize = rows.numbers("prize", given, np.inf)
    valid.require(prize >= 0, prize, "a prize must not be negative", rows.label)
    at_depots = prize[: rows.depots]
    valid.require(np.isin(at_depots, (0, np.inf)), at_depots, "only a customer can have a prize", rows.label)
    at_depots[:] = np.inf
    return valid.read_only(prize)


def priorities(given: Any, rows: Rows) -> np.ndarray:
    priority = rows.times("priority", given)
    sound = (priority <= MAX_PRIORITY) & (priority == priority.round())
    valid.require(sound, priority, f"a priority must be a whole number from 0 to {MAX_PRIORITY}", rows.label)
    return valid.read_only(priority.astype(np.int64))


def places(given: Any, rows: Rows) -> np.ndarray:
    """For each row, the first row with the same label."""
    first: dict[Hashable, int] = {}
    labels = valid.entries("place", given, rows.size)
    return valid.read_only(np.array([first.setdefault(label, row) for row, label in enumerate(labels)]))


def place_labels(travel: Travel) -> list[Hashable]:
    """Rows are at one place if they have the same coordinates, or with none, if no way lies between them."""
    if travel.coordinates is not None:
        return list(map(tuple, travel.coordinates.tolist()))
    together = np.logical_and.reduce([table == 0 for table in travel.matrices])
    return (together & together.T).argmax(axis=1).tolist()
