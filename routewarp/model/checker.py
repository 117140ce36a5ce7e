"""The rules that a plan must keep. Each gives how far it is broken, and words only when they are asked for."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from routewarp.model.limits import TOLERANCE
from routewarp.model.problem import Problem
from routewarp.model.trace import Cuts, RouteBatches, Trace
from routewarp.model.wording import moment, number, span


class Verdict:
    """Everything that is wrong with a driven plan."""

    def __init__(
        self, problem: Problem, trace: Trace, batches: RouteBatches | None, unserved: set[int], cuts: Cuts
    ) -> None:
        self.problem, self.trace, self.cuts = problem, trace, cuts
        at_depot = trace.node == 0
        last = np.zeros_like(at_depot)
        last[trace.bounds[1:] - 1] = True

        # A late reload shows as a late end of its route.
        due = np.where(at_depot & ~last, np.inf, problem.latest_start[trace.node])
        self.lateness = _above_tolerance(np.where(at_depot, trace.departure, trace.start) - due)
        self.excess = _above_tolerance(trace.load - problem.capacity)
        self.no_road = np.isinf(trace.distance) | np.isinf(trace.duration)
        self.barred_reload = at_depot & ~last & (trace.previous != 0) & (not problem.reloads)

        hard_limit = problem.vehicles if problem.extra_vehicle_cost is None else None
        self.surplus_vehicles = max(0, len(trace.bounds) - 1 - hard_limit) if hard_limit else 0

        self.visits = np.bincount(trace.node, minlength=problem.num_customers + 1)
        self.missing, self.repeated = self._coverage(batches)
        self.unserved = tuple(customer for customer in sorted(unserved) if self.missing[customer])
        self.missing[list(self.unserved)] = 0

    def _coverage(self, batches: RouteBatches | None) -> tuple[np.ndarray, np.ndarray]:
        """For each node, how many of its batches are served by no stop, and by several. A whole order is one batch."""
        size = len(self.visits)
        if batches is None or self.problem.batches is None:
            owner, served = np.arange(1, size), self.visits[1:]
        else:
            owner = self.problem.batches.customer
            indices = np.fromiter(chain.from_iterable(chain.from_iterable(batches)), np.int64)
            served = np.bincount(indices, minlength=len(owner))
        missing, repeated = (np.bincount(owner[fault], minlength=size) for fault in (served == 0, served > 1))
        missing[list(self.cuts)] = repeated[list(self.cuts)] = 0
        return missing, repeated

    def infeasibility(self) -> float:
        """0 for a feasible plan. Loads count in vehicles full, lateness in days' work, and other faults 1 each."""
        faults = self.no_road.sum() + self.barred_reload.sum() + self.surplus_vehicles + len(self.cuts)
        faults += np.count_nonzero(self.missing) + np.count_nonzero(self.repeated)
        times = self.problem.windows[np.isfinite(self.problem.windows)] if self.lateness.any() else [0]
        day = max(float(np.ptp(times)), 1.0)
        return float(faults + (self.excess / self.problem.capacity).sum() + self.lateness.sum() / day)

    def messages(self) -> list[str]:
        fleet = f"the plan uses {len(self.trace.bounds) - 1} vehicles, but the fleet has {self.problem.vehicles}"
        return [*[fleet] * bool(self.surplus_vehicles), *self._order_messages(), *self._stop_messages()]

    def _order_messages(self) -> Iterator[str]:
        problem = self.problem
        for customer in sorted({*np.flatnonzero(self.missing + self.repeated).tolist(), *self.cuts}):
            who = problem.describe(customer)
            if customer in self.cuts:
                yield self._cut_message(customer)
            elif not self.visits[customer]:
                yield f"{who} is not served"
            elif problem.batches is None:
                yield f"{who} is visited {self.visits[customer]} times"
            else:
                total = len(problem.batches.of(customer))
                for faults, what in ((self.missing, "not served"), (self.repeated, "served more than once")):
                    if faults[customer]:
                        yield f"{who} has {faults[customer]} of its {total} batches {what}"

    def _cut_message(self, customer: int) -> str:
        problem, who = self.problem, self.problem.describe(customer)
        visits: np.ndarray = np.array(self.cuts[customer])
        for side, name, ordered in ((0, "delivery", problem.delivery), (1, "pickup", problem.pickup)):
            total = visits[:, side].sum(axis=0)
            if np.abs(total - ordered[customer]).max() > TOLERANCE:
                return f"{who} has a {name} of {_loads(ordered[customer])}, but its stops add up to {_loads(total)}"
        if problem.batches is None:
            return f"{who} is served in {len(visits)} parts, but orders may not be split (see --split)"
        parts = ", ".join(f"({_loads(delivered)},{_loads(picked_up)})" for delivered, picked_up in visits)
        return f"{who} has a batch cut in two: whole batches cannot make {parts}"

    def _stop_messages(self) -> Iterator[str]:
        problem, trace = self.problem, self.trace
        faulty = self.no_road | self.barred_reload | (self.lateness > 0) | self.excess.any(axis=1)
        for row in np.flatnonzero(faulty).tolist():
            route, here = f"route {trace.route_of(row) + 1}", problem.describe(trace.node[row])
            if self.no_road[row]:
                yield f"{route}: there is no road from {problem.describe(trace.previous[row])} to {here}"
            if self.barred_reload[row]:
                yield f"{route}: a reload after {problem.describe(trace.previous[row])}, but reloads are not allowed"
            if self.lateness[row]:
                yield f"{route}: {self._late_message(row)}"
            for k in np.flatnonzero(self.excess[row]):
                yield (
                    f"{route}: {problem.capacity_names[k]} is {number(trace.load[row, k])} on leaving {here}, "
                    f"above the capacity of {number(problem.capacity[k])}"
                )

    def _late_message(self, row: int) -> str:
        problem, trace, node = self.problem, self.trace, self.trace.node[row]
        if node == 0:
            event, time = "the route ends", trace.departure[row]
        elif problem.finish_in_window:
            event, time = "service ends", trace.departure[row]
        else:
            event, time = "service starts", trace.start[row]
        return (
            f"late at {problem.describe(node)} by {span(problem, self.lateness[row])}: {event} at "
            f"{moment(problem, time)}, and it closes at {moment(problem, problem.windows[node, 1])}"
        )


def _above_tolerance(amount: np.ndarray) -> np.ndarray:
    return np.where(amount > TOLERANCE, amount, 0.0)


def _loads(amounts: np.ndarray) -> str:
    return "/".join(map(number, amounts))
