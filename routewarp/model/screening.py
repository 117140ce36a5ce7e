"""Finds, before any search, the customers that no plan can serve."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial

import numpy as np

from routewarp.model.batches import Batches
from routewarp.model.classes import VehicleClass
from routewarp.model.limits import TOLERANCE
from routewarp.model.lone_visit import Bar, LoneVisits, Openings
from routewarp.model.problem import Problem
from routewarp.model.reach import Reach, detours_may_help
from routewarp.model.wording import number, pinned_to

LAST_STAGE = 100  # after every rule of one row


def unservable(problem: Problem) -> dict[int, str]:
    """Customers that no vehicle may serve, carry or reach in time, each with the reason and what would help.

    The reason is that of the vehicle which comes nearest. It never names a customer that some plan serves.
    """
    screen = _Screen(problem)
    barred = screen.barred(np.arange(len(screen.owner)), Reach(problem, detours=False))
    if barred and any(detours_may_help(profile, "distance") for profile in set(problem.profiles)):
        barred = screen.barred(np.array(list(barred)), Reach(problem, detours=True))
    owners = screen.owner.tolist()
    return {owners[load]: f"{problem.describe(owners[load])} {reason()}" for load, reason in barred.items()}


def blocking(problem: Problem, reasons: dict[int, str]) -> dict[int, str]:
    """Those of `unservable` that leave no feasible plan."""
    return {row: reason for row, reason in hopeless(problem, reasons).items() if not problem.requests.optional[row]}


def hopeless(problem: Problem, reasons: dict[int, str]) -> dict[int, str]:
    """Those of `unservable` that have no other alternative."""
    has_a_way = problem.requests.any_row(~np.isin(np.arange(len(problem.windows)), list(reasons)))
    return {row: reason for row, reason in reasons.items() if not has_a_way[row]}


class _Screen:
    """A load is a batch, or a whole order where there are none. Each needs one class that no rule bars from it."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._openings = problem, Openings(problem)
        rows = np.arange(problem.depots, len(problem.windows))
        whole_orders = Batches(rows, problem.delivery[rows], problem.pickup[rows])
        self.owner, self._delivery, self._pickup = problem.batches or whole_orders

    def barred(self, loads: np.ndarray, reach: Reach) -> dict[int, Callable[[], str]]:
        """Those of the loads that every class is barred from, each with a function that gives the reason."""
        stages, amounts = np.full(len(self.owner), -1), np.zeros(len(self.owner))
        bars, indices = np.empty(len(self.owner), object), np.zeros(len(self.owner), np.int64)
        for vehicles in self._problem.classes:
            is_barred = np.zeros(len(self.owner), bool)
            for stage, tried, bar in self._bars(vehicles, loads, reach, is_barred):
                failed = np.flatnonzero((bar.amounts > TOLERANCE) & ~is_barred[tried])
                is_barred[tried[failed]] = True
                known_stage, known_amount = stages[tried[failed]], amounts[tried[failed]]
                nearer = failed[(known_stage < stage) | ((known_stage == stage) & (bar.amounts[failed] < known_amount))]
                stages[tried[nearer]], amounts[tried[nearer]] = stage, bar.amounts[nearer]
                bars[tried[nearer]], indices[tried[nearer]] = bar.words, nearer
            if not len(loads := loads[is_barred[loads]]):
                break
        return {load: partial(bars[load], indices[load]) for load in loads.tolist()}

    def _bars(
        self, vehicles: VehicleClass, loads: np.ndarray, reach: Reach, is_barred: np.ndarray
    ) -> Iterator[tuple[int, np.ndarray, Bar]]:
        """Each rule's stage, the loads that it is tried on, and its verdict. The caller fills in `is_barred`."""
        problem, rows = self._problem, self.owner[loads]
        yield 0, loads, Bar(~vehicles.allowed[rows] * 1.0, lambda index: self._not_allowed(rows[index]))
        tried = loads[~is_barred[loads]]
        yield 1, tried, self._naming(vehicles, self._too_large(vehicles, tried))
        if not len(tried := tried[~is_barred[tried]]):
            return
        for stage, bar in enumerate(LoneVisits(problem, self._openings, reach, vehicles, self.owner[tried]).bars(), 2):
            yield stage, tried, self._naming(vehicles, bar)
        partners = problem.requests.partner[rows]
        is_parted = np.isin(partners, rows[is_barred[loads]]) & (partners != rows)
        words = "is in a shipment with {}, and no vehicle can serve both".format
        yield LAST_STAGE, loads, Bar(is_parted * 1.0, lambda index: words(problem.describe(partners[index])))

    def _naming(self, vehicles: VehicleClass, bar: Bar) -> Bar:
        if len(self._problem.classes) == 1:
            return bar
        name = self._problem.roster.describe(int(vehicles.numbers[0]))
        return Bar(bar.amounts, lambda index: f"{bar.words(index)} (for {name}, which comes nearest)")

    def _too_large(self, vehicles: VehicleClass, loads: np.ndarray) -> Bar:
        problem, capacity = self._problem, vehicles.capacity
        amounts = np.maximum(self._delivery[loads], self._pickup[loads])
        is_over = amounts > capacity + TOLERANCE

        def words(index: int) -> str:
            load, k = loads[index], np.flatnonzero(is_over[index])[-1]
            is_delivery = self._delivery[load, k] > capacity[k] + TOLERANCE
            side, amount = ("delivery", self._delivery[load, k]) if is_delivery else ("pickup", self._pickup[load, k])
            what, remedy = "a", ", or let several vehicles share it with --split, such as --split 25/10/5/1/x"
            if problem.requests.shipped[self.owner[load]] or problem.requests.grouped[self.owner[load]]:
                remedy = ""
            elif problem.batches is not None:
                what, remedy = "a batch with a", ", or make its batches smaller"
            return (
                f"has {what} {side} of {number(amount)}, but a vehicle's capacity "
                f"({problem.capacity_names[k]}) is {number(capacity[k])}; raise the capacity{remedy}"
            )

        return Bar((is_over * (1 + (amounts - capacity) / problem.capacity)).max(axis=1), words)

    def _not_allowed(self, row: int) -> str:
        problem = self._problem
        ends = {row, int(problem.requests.partner[row])}
        needs = frozenset().union(*(problem.skills[end] for end in ends))
        if not any(needs.issubset(skills) for skills in self._skill_sets):
            lacking = needs.difference(*self._skill_sets)
            cause = "which no vehicle has" if lacking else "and no one vehicle has them all"
            return f"needs {' and '.join(sorted(lacking or needs))}, {cause}; give a vehicle that skill"
        if not self._may_serve_but_for_keeping[row]:
            pins = " and to ".join(pinned_to(problem, end) for end in sorted(ends) if problem.pin[end])
            cause = f"has {' and '.join(sorted(needs))}" if needs else "can serve both ends of its shipment"
            return f"is pinned to {pins}, but no such vehicle {cause}; change the pin"
        if problem.requests.grouped[row] and problem.requests.lead[row] in self._kept_leads:
            return "is an alternative to an order that is on a kept route"
        return "can be served only by vehicles whose routes are kept without it; keep fewer"

    @cached_property
    def _skill_sets(self) -> set[frozenset[str]]:
        return {frozenset(kind.skills) for kind in self._problem.fleet}

    @cached_property
    def _may_serve_but_for_keeping(self) -> np.ndarray:
        free = self._problem.replace(kept=None) if self._problem.kept else self._problem
        return np.any([each.allowed for each in free.classes], axis=0)

    @cached_property
    def _kept_leads(self) -> set[int]:
        return {int(self._problem.requests.lead[row]) for kept in self._problem.kept.values() for row in kept.stops}
