"""Checks the kinds of vehicle that a caller hands to `Problem`."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from routewarp.model import validation as valid
from routewarp.model.errors import InputError
from routewarp.model.limits import MAX_VEHICLES
from routewarp.model.validation import Rows
from routewarp.model.vehicle import OBJECTIVE_PRICES, Break, Vehicle

LIMITS = ("max_duration", "max_driving", "max_distance")
ANY_TIME = (0.0, math.inf)


def checked_fleet(fleet: Iterable[Vehicle], rows: Rows, matrices: dict[int, np.ndarray]) -> tuple[Vehicle, ...]:
    """Copies with every field in one form. `matrices` are those that are checked already, by the id of the original."""
    given = list(fleet) if isinstance(fleet, Iterable) else []
    if not given or not all(isinstance(kind, Vehicle) for kind in given):
        raise InputError("fleet must be a list of one or more rw.Vehicle")
    arrays, kinds = dict(matrices), []
    for index, kind in enumerate(given):
        try:
            kinds.append(_checked(kind, rows, arrays))
            if len(kinds[-1].capacity) != len(kinds[0].capacity):
                raise InputError(f"capacity must have {len(kinds[0].capacity)} amounts, as the first kind's has")
        except InputError as error:
            raise InputError(f"fleet[{index}]{f' ({kind.name})' if kind.name else ''}: {error}") from None
    if sum(kind.number or 0 for kind in kinds) > MAX_VEHICLES:
        raise InputError(f"the fleet has more than the limit of {MAX_VEHICLES:,} vehicles")
    return tuple(kinds)


def largest_capacity(fleet: Sequence[Vehicle]) -> np.ndarray:
    """What loads are measured against, so it is 1 where no vehicle holds anything."""
    largest = np.max([kind.capacity for kind in fleet], axis=0)
    return valid.read_only(np.where(largest > 0, largest, 1.0))


def _checked(kind: Vehicle, rows: Rows, arrays: dict[int, np.ndarray]) -> Vehicle:
    def shared(name: str, check: Callable[[str, Any], np.ndarray]) -> np.ndarray | None:
        """Kinds that were given one array keep one."""
        given = getattr(kind, name)
        if given is not None and id(given) not in arrays:
            arrays[id(given)] = check(name, given)
        return None if given is None else arrays[id(given)]

    def matrix(name: str, given: Any) -> np.ndarray:
        return valid.matrix(name, given, rows.size, rows.label)

    if (kind.overtime or kind.overtime_cost) and kind.max_duration is None:
        raise InputError("overtime is the time beyond max_duration, so max_duration must be given")
    capacity = valid.capacities(kind.capacity, may_be_zero=True)
    start = None if kind.start is None else rows.depot("start", kind.start)
    end = start if kind.end == "start" else None if kind.end is None else rows.depot("end", kind.end)
    shift = ANY_TIME if kind.shift is None else valid.window("the shift", kind.shift)
    fields: dict[str, Any] = {
        "name": str(kind.name),
        "number": None if kind.number is None else valid.count("number", kind.number),
        "capacity": capacity,
        "start": start,
        "end": end,
        "reloads": _reload_depots(kind.reloads, end if start is None else start, rows),
        "shift": shift,
        "max_stops": None if kind.max_stops is None else valid.count("max_stops", kind.max_stops, positive=False),
        "breaks": _breaks(kind.breaks, shift, len(capacity)),
        "skills": valid.names("skills", kind.skills),
        "speed": None if kind.speed is None else valid.scalar("speed", kind.speed, positive=True),
        "speed_factor": valid.scalar("speed_factor", kind.speed_factor, positive=True),
        **{name: _limit(name, getattr(kind, name)) for name in LIMITS},
        **{name: valid.scalar(name, getattr(kind, name)) for name in (*OBJECTIVE_PRICES, "overtime", "overtime_cost")},
        **{name: shared(name, matrix) for name in ("distances", "durations", "costs")},
        **{name: shared(name, rows.times) for name in ("service", "setup")},
    }
    return replace(kind, **fields)


def _limit(name: str, value: float | None) -> float | None:
    return None if value is None or value == math.inf else valid.scalar(name, value)


def _reload_depots(reloads: Any, own: int | None, rows: Rows) -> tuple[int, ...]:
    if isinstance(reloads, bool | np.bool_):
        if reloads and own is None:
            raise InputError("with no start and no end it has no depot of its own, so reloads must list depots")
        return (own,) if reloads and own is not None else ()
    if not isinstance(reloads, Iterable):
        raise InputError(f"reloads must be True, False or a list of depots' rows, not {reloads!r}")
    return tuple(sorted({rows.depot("each of reloads", depot) for depot in reloads}))


def _breaks(given: Sequence[Break], shift: tuple[float, float], num_capacities: int) -> tuple[Break, ...]:
    if not isinstance(given, Sequence) or not all(isinstance(each, Break) for each in given):
        raise InputError("breaks must be a list of rw.Break")
    breaks = []
    for number, each in enumerate(given, 1):
        name, max_load = f"break {number}", None
        if each.max_load is not None:
            max_load = tuple(valid.capacities(each.max_load, f"max_load of {name}", may_be_zero=True).tolist())
            valid.entries(f"max_load of {name}", max_load, num_capacities)
        windows = valid.several_windows(f"a window of {name}", each.windows) or (ANY_TIME,)
        breaks.append(Break(valid.scalar(f"minutes of {name}", each.minutes), windows, max_load))
    if (misfit := first_misfit(breaks, shift)) is not None:
        raise InputError(f"break {misfit + 1} {MISFIT}")
    return tuple(breaks)


MISFIT = "cannot start in its window and end inside the shift; breaks are taken in the order of their list"


def first_misfit(breaks: Sequence[Break], shift: tuple[float, float]) -> int | None:
    """The first break that a driver could not take, even with nothing else to do."""
    clock, shift_ends = shift
    for index, each in enumerate(breaks):
        starts = [max(clock, opens) for opens, closes in each.windows if clock <= closes]
        clock = min(starts, default=math.inf) + each.minutes
        if not starts or clock > shift_ends:
            return index
    return None
