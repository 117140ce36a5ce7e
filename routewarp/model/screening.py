"""Finds, before any search, the customers that no plan can serve."""

from collections.abc import Callable, Iterator

import numpy as np

from routewarp.model.geometry import ROUNDING_STEPS
from routewarp.model.limits import TOLERANCE
from routewarp.model.problem import Problem
from routewarp.model.wording import moment, number, span

MAX_ROUNDED_NODES = 2_000  # looking for detours is quadratic; at this size it takes about 0.2 s


def unservable(problem: Problem) -> dict[int, str]:
    """Customers that no vehicle can carry or reach in time, each with the reason and what would help.

    It never names a customer that some plan serves.
    """
    return dict(sorted({**dict(_out_of_reach(problem)), **dict(_too_large(problem))}.items()))


def _too_large(problem: Problem) -> Iterator[tuple[int, str]]:
    owner, delivery, pickup = problem.batches or (range(len(problem.delivery)), problem.delivery, problem.pickup)
    if problem.batches is not None:
        what, remedy = "a batch with a", "make its batches smaller"
    else:
        what, remedy = "a", "let several vehicles share it with --split, such as --split 25/10/5/1/x"
    for side, loads in (("pickup", pickup), ("delivery", delivery)):
        for row, k in np.argwhere(loads > problem.capacity + TOLERANCE).tolist():
            customer = int(owner[row])
            reason = (
                f"{problem.describe(customer)} has {what} {side} of {number(loads[row, k])}, but a vehicle's capacity "
                f"({problem.capacity_names[k]}) is {number(problem.capacity[k])}; raise the capacity, or {remedy}"
            )
            yield customer, reason


def _out_of_reach(problem: Problem) -> Iterator[tuple[int, str]]:
    nodes = np.arange(problem.num_customers + 1)
    outward, homeward = _drive(problem, 0, nodes), _drive(problem, nodes, 0)
    faults = list(_time_faults(problem, outward, homeward))
    if not faults or not _detours_may_help(problem):
        yield from faults
    elif problem.distances is not None or problem.durations is not None or len(nodes) <= MAX_ROUNDED_NODES:
        outward = _quickest(problem, lambda node: _drive(problem, node, nodes))
        homeward = _quickest(problem, lambda node: _drive(problem, nodes, node))
        yield from _time_faults(problem, outward, homeward)
    else:
        yield from _time_faults(problem, np.zeros(len(nodes)), np.zeros(len(nodes)))


def _drive(problem: Problem, origin: int | np.ndarray, target: int | np.ndarray) -> np.ndarray:
    return np.where(np.isinf(problem.distance(origin, target)), np.inf, problem.duration(origin, target))


def _detours_may_help(problem: Problem) -> bool:
    """Between coordinates, a stop on the way saves at most one step of rounding, and costs its service."""
    if problem.distances is not None or problem.durations is not None:
        return True
    return bool(problem.service[1:].min() < ROUNDING_STEPS[problem.rounding] / problem.speed)


def _quickest(problem: Problem, arcs_of: Callable[[int], np.ndarray]) -> np.ndarray:
    """Dijkstra's least time between the depot and each node, serving the customers on the way."""
    best = arcs_of(0)
    settled = np.arange(len(best)) == 0
    for _ in range(len(best) - 1):
        node = int(np.where(settled, np.inf, best).argmin())
        settled[node] = True
        best = np.minimum(best, best[node] + problem.service[node] + arcs_of(node))
    return best


def _time_faults(problem: Problem, outward: np.ndarray, homeward: np.ndarray) -> Iterator[tuple[int, str]]:
    opens, closes = problem.windows.T
    start = np.maximum(opens[0] + problem.loading + outward, opens)
    back = start + problem.service + homeward + problem.unloading
    late = start > problem.latest_start + TOLERANCE
    for node in (np.flatnonzero((late | np.isinf(back) | (back > closes[0] + TOLERANCE))[1:]) + 1).tolist():
        if np.isinf(back[node]):
            reason = f"has no road {'from' if np.isinf(outward[node]) else 'back to'} the depot; check its location"
        elif late[node]:
            done = start[node] + problem.service[node] * problem.finish_in_window
            reason = (
                f"closes at {moment(problem, closes[node])}, but service cannot "
                f"{'end' if problem.finish_in_window else 'start'} before {moment(problem, done)}; "
                f"close its window {span(problem, done - closes[node])} later"
            )
        else:
            reason = (
                f"cannot be served with the vehicle back before {moment(problem, back[node])}, but the depot closes "
                f"at {moment(problem, closes[0])}; close the depot {span(problem, back[node] - closes[0])} later"
            )
        yield node, f"{problem.describe(node)} {reason}"
