"""Replanning during the day: from a start plan and the vehicles to hold, to a problem with that rule."""

from collections.abc import Iterable, Mapping
from numbers import Integral

from routewarp.model.errors import InputError
from routewarp.model.faults import Fault
from routewarp.model.kept import Kept
from routewarp.model.plan import Plan
from routewarp.model.problem import Problem
from routewarp.model.reach import detours_may_help
from routewarp.model.starting import Start, judged_afresh

# Vehicles, each as `van-1`, as `van-1:3` for its first three stops, or as a key with that count or None.
Keep = str | Iterable[int | str] | Mapping[int | str, int | None]
MOST_NAMED = 10


def keeping(problem: Problem, start: Start | None, keep: Keep) -> Problem:
    """The problem, with those routes of the start plan kept. Stops are counted at customers."""
    entries = [keep] if isinstance(keep, str | Integral) else keep
    if not entries:
        return problem
    if start is None:
        raise InputError("--keep holds routes of a start plan, so it needs --start")
    plan, kept = judged_afresh(problem, start), {}
    for vehicle, count in entries.items() if isinstance(entries, Mapping) else (_parse(problem, e) for e in entries):
        try:
            driver = problem.roster.number(vehicle)
            if driver in kept:
                raise InputError(f"{problem.roster.describe(driver)} is named twice")
            kept[driver] = _first_stops(plan, driver, count)
        except InputError as error:
            raise InputError(f"--keep {vehicle}{'' if count is None else f':{count}'}: {error}") from None
    return problem.replace(kept=problem.kept | kept)


def _parse(problem: Problem, entry: int | str) -> tuple[int | str, int | None]:
    """A name may have a colon of its own."""
    if not isinstance(entry, str) or ":" not in entry or problem.roster.find(entry) is not None:
        return entry, None
    vehicle, _, count = entry.rpartition(":")
    if not (count.isdecimal() and len(count) < 10):
        raise InputError(f"--keep {entry}: after the colon comes the number of stops to keep, as in {vehicle}:3")
    return vehicle, int(count)


def _first_stops(start: Plan, driver: int, count: int | None) -> Kept:
    index = start.drivers.index(driver) if driver in start.drivers else None
    route = [] if index is None else start.routes[index]
    ends = [0, *(position for position, node in enumerate(route, 1) if node in start.problem.customers)]
    if count is not None and not (isinstance(count, Integral) and 0 <= count < len(ends)):
        raise InputError(f"its route in the start plan has {len(ends) - 1} stop{'s' * (len(ends) != 2)}")
    end = ends[-1 if count is None else count]
    batches = None if index is None or start.batches is None else tuple(start.batches[index][:end])
    return Kept(tuple(route[:end]), count is None, batches)


def check_kept(problem: Problem, start: Plan | None) -> None:
    """Refuse kept stops that break a rule which no further stops can mend."""
    if not (held := problem.kept):
        return
    routes, batches = [each.stops for each in held.values()], [each.batches or () for each in held.values()]
    plan = Plan(problem, routes, None if problem.batches is None else batches, problem.customers, drivers=held)
    proven = set()  # by a route of the start plan that goes on from them, and keeps every rule
    if start is not None:
        faulty = {fault.route for fault in start.faults}
        proven = {driver for index, driver in enumerate(start.drivers) if index not in faulty}
    messages = [
        fault.message
        for fault in plan.faults
        if fault.route is None or not (plan.drivers[fault.route] in proven or _may_be_mended(plan, fault))
    ]
    if messages:
        more = [f"and {len(messages) - MOST_NAMED} more"] * (len(messages) > MOST_NAMED)
        lines = [*messages[:MOST_NAMED], *more, "keep fewer stops, or change the problem"]
        raise InputError("\n  ".join(["a kept route breaks a rule:", *lines]))


def _may_be_mended(plan: Plan, fault: Fault) -> bool:
    assert fault.route is not None and fault.stop is not None
    problem, driver, route = plan.problem, plan.drivers[fault.route], plan.routes[fault.route]
    if problem.kept[driver].whole:
        return False
    if fault.rule == "shipment" and fault.node is not None:  # the delivery may follow, in the trip that is under way
        target = int(problem.requests.partner[fault.node])
        is_in_last_trip = min(route[fault.stop - 1 :]) >= problem.depots
        return is_in_last_trip and not problem.origin[fault.node] and not any(target in each for each in plan.routes)
    profile = problem.profile(driver)
    if any(each.max_load for each in profile.breaks) and fault.rule in ("max_load", "break", "window", "max_duration"):
        return True  # further stops change the loads, and so where the breaks may be
    concerns_the_end = fault.stop > len(route) or (bool(profile.breaks) and fault.rule in ("break", "window"))
    return concerns_the_end and (profile.costs is not None or detours_may_help(profile, "distance"))
