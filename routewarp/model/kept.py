"""Routes, or their first stops, that every plan must hold as they are."""

import operator
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from routewarp.model.batches import Batches
from routewarp.model.errors import InputError
from routewarp.model.roster import Roster
from routewarp.model.validation import Rows


class Kept(NamedTuple):
    """A vehicle's first stops, of which the last is at a customer. With `whole`, it makes no others."""

    stops: tuple[int, ...]
    whole: bool = False
    batches: tuple[tuple[int, ...], ...] | None = None  # of each stop, where the problem has batches

    def first_change(self, route: Sequence[int], batches: Sequence[Sequence[int]] | None) -> int | None:
        """The index of the first stop at which that route is not as kept."""
        for index, node in enumerate(self.stops):
            if index >= len(route) or route[index] != node:
                return index
            if batches is not None and self.batches is not None:
                kept, served = set(self.batches[index]), set(batches[index])
                may_grow = index == len(self.stops) - 1 and not self.whole  # further batches there are the same stop
                if not (kept <= served if may_grow else kept == served):
                    return index
        return len(self.stops) if self.whole and len(route) > len(self.stops) else None


def checked_kept(
    given: Mapping[Any, Any] | None, roster: Roster, rows: Rows, batches: Batches | None
) -> dict[int, Kept]:
    """By the vehicle's number. Those that hold nothing are left out."""
    if not isinstance(given, Mapping | None):
        raise InputError("kept must be a dict from a vehicle to its first stops and whether they are its whole route")
    kept = {}
    for vehicle, held in (given or {}).items():
        number = roster.number(vehicle)
        try:
            kept[number] = _checked(Kept(*held), rows, batches)
        except TypeError:
            raise InputError(f"kept[{vehicle!r}] must be a list of rows and a flag, not {held!r}") from None
        except InputError as error:
            raise InputError(f"the kept route of {roster.describe(number)} {error}") from None
    return {number: each for number, each in sorted(kept.items()) if each.stops or each.whole}


def _checked(kept: Kept, rows: Rows, batches: Batches | None) -> Kept:
    stops = tuple(map(operator.index, kept.stops))
    if not all(0 <= stop < rows.size for stop in stops):
        raise InputError(f"has a stop outside the problem's rows, 0 to {rows.size - 1}")
    if stops and min(stops[0], stops[-1]) < rows.depots:
        raise InputError("must begin and end with a customer")
    if batches is None:
        return Kept(stops, bool(kept.whole))
    served = tuple(tuple(map(operator.index, stop)) for stop in kept.batches or map(batches.of, stops))
    pairs = zip(stops, served, strict=False)
    if len(served) != len(stops) or not all(batch in batches.of(node) for node, stop in pairs for batch in stop):
        raise InputError("must give each stop some of its own customer's batches")
    return Kept(stops, bool(kept.whole), served)
