"""The optimum of a small problem with any mixture of the rules of fleets and orders, by enumeration.

Routes are judged here in plain Python, from the problem's arguments, by code that the checker does not share.
An item is `(row, batch)`, with batch None for a whole order and for a reload at the depot in that row.
"""

import math
from functools import cache
from itertools import combinations_with_replacement, groupby, pairwise, product

import numpy as np

from routewarp import Plan, Problem
from tests.random_rules import RULES, random_mixture, random_problem

__all__ = ["RULES", "Driver", "items_of", "optimum", "plan_of", "random_mixture", "random_problem"]

SLACK = 1e-6


def optimum(problem, allow_unserved=False):
    """A plan of the least rank, or None if none is feasible. For up to about six orders or batches."""
    items = items_of(problem)
    drivers = [Driver(problem, number) for number in _vehicles(problem, len(items))]
    states = {(0, 0): (0.0, ())}  # by the items served and the vehicles used: the least cost, and its routes
    best_routes = {}
    for driver in drivers:
        if driver.key not in best_routes:
            best_routes[driver.key] = driver.best_routes()
        grown = {} if driver.kept and driver.kept.stops else dict(states)
        for ((served, used), (cost, routes)), (more, (price, route)) in product(
            states.items(), best_routes[driver.key].items()
        ):
            if not served & more and cost + price < grown.get((served | more, used + 1), (math.inf,))[0]:
                grown[served | more, used + 1] = cost + price, (*routes, (driver.number, route))
        states = grown

    ranked = []
    for (served, used), (cost, routes) in states.items():
        if left_out := _left_out(problem, items, served, allow_unserved):
            *loss, prizes = left_out
            extras = max(0, used - problem.vehicles) if problem.extra_vehicle_cost else 0
            cost = round(cost + prizes + extras * (problem.extra_vehicle_cost or 0), 7)
            ranked.append((loss, (used, cost) if problem.objective == "vehicles" else (cost, used), cost, routes))
    if not ranked:
        return None
    *_, cost, routes = min(ranked, key=lambda each: each[:2])
    plan = plan_of(problem, dict(routes), problem.customers if allow_unserved else ())
    assert plan.feasible, plan.violations
    assert math.isclose(plan.cost, cost, abs_tol=1e-5), (plan.cost, cost)
    return plan


def items_of(problem):
    if problem.batches is None:
        return [(row, None) for row in problem.customers]
    return [(row, batch) for batch, row in enumerate(problem.batches.customer.tolist())]


def plan_of(problem, routes, unserved=()):
    """From each vehicle's number and its list of items."""
    batches = [[() if batch is None else (batch,) for _, batch in route] for route in routes.values()]
    rows = [[row for row, _ in route] for route in routes.values()]
    return Plan(problem, rows, None if problem.batches is None else batches, unserved, drivers=list(routes))


def _vehicles(problem, most):
    first = 0
    for kind in problem.fleet:
        count = max(most, kind.number or 0) if kind.number is None or problem.extra_vehicle_cost else kind.number
        yield from range(first, first + count)
        first += count


def _left_out(problem, items, served, allow_unserved):
    """The priority, the rows and the prizes that are lost; None if a rule forbids that."""
    lacking = {row for index, (row, _) in enumerate(items) if not served >> index & 1}
    requests = {}
    for row in problem.customers:
        requests.setdefault(problem.group[row] or problem.origin[row] or row, []).append(row)
    priority = count = prizes = 0
    for key, rows in requests.items():
        done = sum(row not in lacking for row in rows)
        join, needed = (max, 1) if isinstance(key, str) else (sum, len(rows))
        own_prizes = [problem.prize[row] for row in rows if problem.prize[row] < math.inf]
        if done == needed:
            continue
        if done or not (own_prizes or allow_unserved or problem.priority.any()):
            return None
        if own_prizes:
            prizes += join(own_prizes)
        else:
            priority, count = priority + join(problem.priority[rows]), count + needed
    return priority, count, prizes


class Driver:
    """One vehicle, and the routes that it can drive."""

    def __init__(self, problem: Problem, number: int):
        self.problem, self.number, self.kept = problem, number, problem.kept.get(number)
        self.kind = kind = problem.kind(number)
        names = {kind.name, problem.roster.name(number)}
        self.items = {
            item: 1 << index
            for index, item in enumerate(items_of(problem))
            if problem.skills[item[0]] <= set(kind.skills)
            and (not problem.pin[item[0]] or problem.pin[item[0]] & names)
        }
        self.key = id(kind), tuple(self.items), self.kept

        rows = np.arange(len(problem.windows))
        profile = problem.profile(number)  # for its arcs and its times at stops only
        self.distance, self.driving = (
            arcs(rows[:, None], rows).tolist() for arcs in (profile.distance, profile.duration)
        )
        self.service, self.setup = profile.service.tolist(), profile.setup.tolist()
        self.windows = [
            [tuple(first), *more] for first, more in zip(problem.windows.tolist(), problem.more_windows, strict=True)
        ]
        self.shift = kind.shift or (0, math.inf)
        self.loads = cache(self._loads)
        self.stops_of = cache(self._stops_of)

    def best_routes(self):
        """For each set of items, as a bit mask, the price and the items of its cheapest route."""
        trips, best = {}, {}  # the trips by their sets of items

        def find_trips(trip, mask):
            if trip and self.loads(trip) is not None:
                trips.setdefault(mask, []).append(trip)
            for item, bit in self.items.items():
                if not mask & bit and self._may_be_in_time(self.stops_of((*trip, item))):
                    find_trips((*trip, item), mask | bit)

        def extend(route, mask):
            price = self.price(route, below=best.get(mask, (math.inf,))[0])
            if price is not None:
                best[mask] = price, route
            for more, depot in product(trips, self.kind.reloads):
                for trip in () if mask & more else trips[more]:
                    if self._may_be_in_time(self.stops_of(longer := (*route, (depot, None), *trip))):
                        extend(longer, mask | more)

        find_trips((), 0)
        for mask, found in trips.items():
            for trip in found:
                extend(trip, mask)
        return best

    def price(self, route, below=math.inf):
        """What a tuple of items costs; None if it breaks a rule, or is not `below` that."""
        kind, objective, stops = self.kind, self.problem.objective, self.stops_of(route)
        arcs = list(pairwise(row for row in (kind.start, *stops, kind.end) if row is not None))
        distance, driving = (sum(table[a][b] for a, b in arcs) for table in (self.distance, self.driving))
        price = driving if objective == "travel-time" else distance
        if objective == "cost":
            on_arcs = kind.distance_cost * distance + kind.driving_cost * driving
            price = kind.vehicle_cost + (on_arcs if kind.costs is None else sum(kind.costs[arc] for arc in arcs))
        visits = sum(row >= self.problem.depots for row in stops)
        limits = (distance, kind.max_distance), (driving, kind.max_driving), (visits, kind.max_stops)
        if not price < below or math.inf in (distance, driving) or not self._holds_kept(route):
            return None
        if any(limit is not None and total > limit + SLACK for total, limit in limits):
            return None
        if (duration := self.duration(route)) is None:
            return None
        overtime = 0 if kind.max_duration is None else max(0, duration - kind.max_duration)
        price += kind.overtime_cost * overtime
        if objective == "cost":
            pairs = pairwise((kind.start, *stops))
            price += kind.time_cost * duration + kind.task_cost * sum(self._task(*pair) for pair in pairs)
        return price if overtime <= kind.overtime + SLACK and price < below else None

    def duration(self, route):
        """The least, over every choice of windows and of legs for the breaks; None if the route breaks a rule."""
        if (found := self.timeline(route)) is None:
            return None
        legs, stays, windows, on_board = found
        breaks, least = self.kind.breaks, math.inf
        for before in combinations_with_replacement(range(1, len(legs)), len(breaks)):
            loads = zip((on_board[stop - 1] for stop in before), breaks, strict=True)
            if all(each.max_load is None or (load <= np.add(each.max_load, SLACK)).all() for load, each in loads):
                for chosen in product(*windows, *(each.windows for each in breaks)):
                    rests = list(zip(before, breaks, chosen[len(legs) :], strict=True))
                    least = min(least, _shortest(legs, stays, chosen, rests))
        return least if least < math.inf else None

    def timeline(self, route):
        """For the start, each stop and the end: the driving to it, its length, its windows and the load after it."""
        problem, kind = self.problem, self.kind
        trips = [
            tuple(trip) for is_depot, trip in groupby(route, lambda item: item[0] < problem.depots) if not is_depot
        ]
        reloads = [row for row, _ in route if row < problem.depots]
        loads = list(map(self.loads, trips))
        if None in loads or len(trips) != len(reloads) + 1 or not set(reloads) <= set(kind.reloads):
            return None
        rows, stays, windows = [], [], []
        for index, (depot, trip) in enumerate(zip((kind.start, *reloads, kind.end), (*trips, ()), strict=True)):
            unloading = problem.unloading_at[depot] if index and depot is not None else 0
            stay = unloading + (problem.loading_at[depot] if trip and depot is not None else 0)
            opens, closes = (0, math.inf) if depot is None else self.windows[depot][0]
            released = max((problem.release[row] for row, _ in trip), default=0)
            rows.append(depot)
            stays.append(stay)
            windows.append([(max(opens, self.shift[0], released - unloading), min(closes, self.shift[1]) - stay)])
            for row in self.stops_of(trip):
                stays.append(self._task(rows[-1], row))
                rows.append(row)
                windows.append([(a, b - stays[-1] * problem.finish_in_window) for a, b in self.windows[row]])
        legs = [0, *(0 if None in arc else self.driving[arc[0]][arc[1]] for arc in pairwise(rows))]
        return legs, stays, windows, [load for trip in loads for load in trip]

    def _stops_of(self, route):
        return tuple(row for row, _ in groupby(row for row, _ in route))

    def _task(self, previous, row):
        is_new_place = previous is None or self.problem.place[previous] != self.problem.place[row]
        return self.service[row] + self.setup[row] * is_new_place

    def _loads(self, trip):
        """On leaving the depot and each stop; None if the trip breaks a rule on loads or on their sequence."""
        problem, rows = self.problem, self.stops_of(trip)
        source = problem.batches or problem
        amounts = [
            sum(np.array([source.delivery[at], source.pickup[at]]) for at in (r if b is None else b for r, b in stop))
            for stop in (list(stop) for _, stop in groupby(trip, lambda item: item[0]))
        ]
        ordinary = []
        for position, row in enumerate(rows):
            targets = [target for target in problem.customers if problem.origin[target] == row]
            if (problem.origin[row] and problem.origin[row] not in rows[:position]) or set(targets) - set(
                rows[position:]
            ):
                return None
            ordinary.append(amounts[position] * (not targets and not problem.origin[row]))
        if problem.backhauls != "mixed":
            delivers, collects = np.array(ordinary).any(axis=2).T.tolist()
            if any(delivers[at] and any(collects[:at]) for at in range(len(rows))):
                return None
            if problem.backhauls == "strict" and collects[0] and not delivers[0]:
                return None
        loads = [sum(each[0] for each in ordinary)]
        for delivered, picked_up in amounts:
            loads.append(loads[-1] - delivered + picked_up)
        is_allowed = set(trip) <= self.items.keys()
        return (
            tuple(map(tuple, loads)) if is_allowed and (np.array(loads) <= self.kind.capacity + SLACK).all() else None
        )

    def _holds_kept(self, route):
        if self.kept is None:
            return True
        stops = [(row, {batch for _, batch in stop} - {None}) for row, stop in groupby(route, lambda item: item[0])]
        kept = list(zip(self.kept.stops, map(set, self.kept.batches or [()] * len(self.kept.stops)), strict=True))
        if self.kept.whole or len(stops) < len(kept):
            return stops == kept
        row, batches = stops[len(kept) - 1]
        return [*stops[: len(kept) - 1], (row, batches & kept[-1][1])] == kept

    def _may_be_in_time(self, rows):
        """False only if no route with these stops in a row can be, which prunes most of them."""
        clock = self.shift[0]
        for previous, row in pairwise((rows[0], *rows)):
            clock += self.driving[previous][row]
            starts = [max(clock, opens) for opens, closes in self.windows[row] if clock <= closes + SLACK]
            clock = min(starts, default=math.inf) + self.service[row]
        return clock < math.inf and clock <= self.shift[1] + SLACK


def _shortest(legs, stays, windows, rests):
    """The least duration with one window for each stop, and each break on a given leg. Infinite if it is late.

    Every time is max(departure + offset, floor), so it is enough to follow those two numbers.
    """
    offset, floor, latest = 0, windows[0][0], math.inf
    for stop, (leg, stay) in enumerate(zip(legs, stays, strict=True)):
        driven = floor + leg
        for _, each, (opens, closes) in (rest for rest in rests if rest[0] == stop):
            if (floor := max(floor, opens)) > closes + SLACK:
                return math.inf
            latest = min(latest, closes - offset)
            offset, floor, driven = offset + each.minutes, floor + each.minutes, driven + each.minutes
        offset, floor = offset + leg, max(floor, driven, windows[stop][0])
        if floor > windows[stop][1] + SLACK:
            return math.inf
        latest = min(latest, windows[stop][1] - offset)
        offset, floor = offset + stay, floor + stay
    return max(offset, floor - latest)
