"""A start plan, which may have been made for another version of the problem."""

import warnings
from collections.abc import Iterable, Sequence
from itertools import compress

from routewarp.model.errors import InputWarning
from routewarp.model.plan import Plan
from routewarp.model.problem import Problem

Start = Plan | Sequence[Sequence[int]]  # in a list, route k is vehicle k's
MOST_NAMED = 5


def start_plan(problem: Problem, start: Start, allow_unserved: bool) -> Plan:
    """Without the reloads that a vehicle may not make. Like vehicles with no names are numbered afresh."""
    plan = judged_afresh(problem, start)
    allowed = [
        [node >= problem.depots or node in problem.profile(driver).reloads for node in route]
        for driver, route in zip(plan.drivers, plan.routes, strict=True)
    ]
    routes = [list(compress(*each)) for each in zip(plan.routes, allowed, strict=True)]
    batches = plan.batches and [list(compress(*each)) for each in zip(plan.batches, allowed, strict=True)]
    unserved = problem.customers if allow_unserved else ()
    return Plan(problem, routes, batches, unserved, drivers=plan.drivers if problem.vehicles_differ else None)


def judged_afresh(problem: Problem, start: Start) -> Plan:
    """A plan's routes stay with the vehicles of the same names."""
    if not isinstance(start, Plan):
        routes = list(start) if isinstance(start, Iterable) else [start]
        return Plan(problem, routes, drivers=range(len(routes)))
    names = list(map(start.problem.roster.name, start.drivers))
    drivers = drivers_for(problem, names, as_start=True)
    known = [driver is not None for driver in drivers]
    batches = list(compress(start.batches or (), known)) if _same_batches(start.problem, problem) else None
    return Plan(problem, compress(start.routes, known), batches, drivers=[each for each in drivers if each is not None])


def drivers_for(problem: Problem, names: Sequence[str], as_start: bool) -> list[int | None]:
    """The vehicles of routes that go by those names. A start plan's route has none if the fleet lacks it.

    Like vehicles can take each other's routes, so they are numbered afresh where the names do not fit.
    """
    roster = problem.roster
    numbers = [None if (number := roster.find(name)) is None or not roster.has(number) else number for name in names]
    if len(set(numbers) - {None}) == len(numbers):
        return numbers
    if not problem.vehicles_differ or (as_start and len(problem.classes) == 1 and not problem.kept):
        return list(range(len(names)))
    if not as_start:
        return [roster.number(name, beyond=True) for name in names]
    if unknown := [name for name, number in zip(names, numbers, strict=True) if number is None]:
        listed = ", ".join(unknown[:MOST_NAMED]) + " and more" * (len(unknown) > MOST_NAMED)
        warnings.warn(f"left out of the start plan, as the fleet lacks them: {listed}", InputWarning, stacklevel=2)
    return numbers


def _same_batches(one: Problem, other: Problem) -> bool:
    return bool(one.batches and other.batches and one.batches.customer.tolist() == other.batches.customer.tolist())
