"""Random small problems, and a slow, plain model of plans and moves that shares nothing with the kernels.

Here a route is a list of items: an item is `(customer, batch)`, with batch None for a whole order, or RELOAD.
"""

from itertools import groupby, pairwise, product

import numpy as np

from routewarp import Plan, Problem
from routewarp.model.batches import Batches

RELOAD = (0, None)
FEATURES = {
    "plain": {},
    "no-windows": {"windows": False},
    "capacities": {"capacities": 2},
    "reloads": {"reloads": True},
    "batches": {"batches": True},
    "all": {"capacities": 2, "reloads": True, "batches": True},
}


def random_problem(seed, customers=9, capacities=1, reloads=False, batches=False, windows=True, **changes):
    """Whole numbers, so that fixed point is exact. Matrices are asymmetric and break the triangle inequality."""
    rng = np.random.default_rng(seed)
    size = customers + 1
    owners = np.sort(np.r_[1:size, rng.integers(1, size, 4 * batches)])
    units = 1000 ** np.arange(capacities)
    delivery, pickup = rng.integers(0, 7, (2, len(owners), capacities)) * units
    opens = rng.integers(0, 70, customers)
    loads = {"delivery": np.vstack([0 * units, delivery]), "pickup": np.vstack([0 * units, pickup])}
    arguments = {
        "capacity": (11 if reloads else 16) * units,
        "distances": rng.integers(1, 40, (size, size)),
        "durations": rng.integers(1, 25, (size, size)),
        "windows": np.vstack([[0, 220], np.c_[opens, opens + rng.integers(40, 110, customers)]]) if windows else None,
        "service": np.r_[0, rng.integers(0, 6, customers)],
        "objective": "cost",
        "vehicle_cost": 17,
        "distance_cost": 0.5,
        "reloads": reloads,
        "loading": 4,
        "unloading": 3,
        **({"batches": Batches(owners, delivery, pickup)} if batches else loads),
    }
    return Problem(**arguments | changes)


def random_plan(problem, rng, most_routes=5):
    if problem.batches is None:
        items = [(customer, None) for customer in range(1, problem.num_customers + 1)]
    else:
        items = [(int(customer), batch) for batch, customer in enumerate(problem.batches.customer)]
    items += [RELOAD] * 3 * problem.reloads
    # Half of the plans follow the windows, so that feasible ones turn up; batches then often share a stop.
    noise = rng.choice([5, 1000])
    routes = [[] for _ in range(rng.integers(1, most_routes + 1))]
    for item in sorted(items, key=lambda item: (problem.windows[item[0], 0] if item[0] else 40) + noise * rng.random()):
        routes[rng.integers(len(routes))].append(item)
    return plan_of(problem, routes)


def plan_of(problem, routes):
    batches = [[(batch,) if customer else () for customer, batch in route] for route in routes]
    return Plan(
        problem, [[customer for customer, _ in route] for route in routes], batches if problem.batches else None
    )


def items_of(plan):
    if plan.batches is None:
        return [[(customer, None) for customer in route] for route in plan.routes]
    stops = (zip(route, served, strict=True) for route, served in zip(plan.routes, plan.batches, strict=True))
    return [[(customer, batch) for customer, stop in route for batch in stop or [None]] for route in stops]


def trips_of(route):
    return [list(trip) for is_reload, trip in groupby(route, lambda item: item == RELOAD) if not is_reload]


def measure(problem, routes):
    """Cost, time warp, and the excess load of each capacity."""

    def loads(item):
        source = problem if item[1] is None else problem.batches
        row = item[0] if item[1] is None else item[1]
        return np.array([source.delivery[row], source.pickup[row]])

    routes = [route for route in routes if trips_of(route)]
    cost, warp, excess = problem.fleet_cost(len(routes)), 0.0, np.zeros(len(problem.capacity))
    for route in routes:
        clock = problem.windows[0, 0]
        for trip in trips_of(route):
            stops = [(customer, sum(map(loads, stop))) for customer, stop in groupby(trip, lambda item: item[0])]
            peak = load = sum(amounts[0] for _, amounts in stops)
            for _, (delivered, picked_up) in stops:
                load = load - delivered + picked_up
                peak = np.maximum(peak, load)
            excess += np.maximum(peak - problem.capacity, 0)
            clock += problem.loading
            for here, there in pairwise([0, *(customer for customer, _ in stops), 0]):
                cost += problem.arc_cost(here, there)
                clock = max(clock + problem.duration(here, there), problem.windows[there, 0])
                clock += 0 if there else problem.unloading
                due = problem.latest_start[there]
                warp, clock = warp + max(clock - due, 0), min(clock, due) + problem.service[there]
    return cost, warp, excess


def _exchanges(routes, a, b, may_open):
    """Strings of a and b items trade places. A reload on its own does not leave its route."""
    routes = [*routes, []] if may_open else routes
    for (r, one), (s, other) in product(enumerate(routes), repeat=2):
        for i, j in product(range(len(one) - a + 1), range(len(other) - b + 1)):
            first, second, after = one[i : i + a], other[j : j + b], list(routes)
            if r != s and [RELOAD] not in (first, second) and (len(one) > a or len(other) > b):
                after[r], after[s] = one[:i] + second + one[i + a :], other[:j] + first + other[j + b :]
            elif r == s and i + a < j + min(b, 1):
                after[r] = one[:i] + second + one[i + a : j] + first + one[j + b :]
            elif r == s and j + b < i + min(b, 1):
                after[r] = one[:j] + first + one[j + b : i] + second + one[i + a :]
            else:
                continue
            if a != b or (r, i) < (s, j):
                yield after


def neighbours(routes, name, may_open=True):
    """Every plan that one move of this kind makes, once for each move."""
    if name == "2-opt*":
        routes = [*routes, []] if may_open else routes
        for (r, one), (s, other) in product(enumerate(routes), repeat=2):
            for i, j in product(range(len(one) + 1), range(len(other) + 1)):
                if r < s and (i, j) not in ((0, 0), (len(one), len(other))):
                    yield [*routes[:r], one[:i] + other[j:], *routes[r + 1 : s], other[:j] + one[i:], *routes[s + 1 :]]
    elif name in ("2-opt", "add-reload", "drop-reload"):
        for r, one in enumerate(routes):
            for i, j in product(range(len(one)), repeat=2):
                if name == "2-opt" and i < j:
                    yield [*routes[:r], one[:i] + one[i : j + 1][::-1] + one[j + 1 :], *routes[r + 1 :]]
                if name == "add-reload" and j == i + 1 and RELOAD not in one[i : j + 1]:
                    yield [*routes[:r], [*one[:j], RELOAD, *one[j:]], *routes[r + 1 :]]
                if name == "drop-reload" and i == j and one[i] == RELOAD:
                    yield [*routes[:r], one[:i] + one[i + 1 :], *routes[r + 1 :]]
    else:
        sizes = {"relocate": (1, 0), "swap": (1, 1), "or-opt-2": (2, 0), "or-opt-3": (3, 0)}.get(name)
        yield from _exchanges(routes, *(sizes or map(int, name.split("-")[1:])), may_open)


def canonical(routes):
    """Equal for plans that differ only in the order of routes, in idle reloads, or in the order within a stop."""

    def stops(trip):
        return tuple(tuple(sorted(stop)) for _, stop in groupby(trip, lambda item: item[0]))

    return tuple(sorted(tuple(map(stops, trips_of(route))) for route in routes if trips_of(route)))
