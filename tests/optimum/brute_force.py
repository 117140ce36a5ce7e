"""The best plan of a small problem, by trying every route. It reads a `Problem`'s inputs and none of its formulas.

Numbers are Python's integers, so no magnitude loses a digit. To add a rule, write a class with `start`, `visit` and
`finish`, and put it in RULES. Each returns the rule's state after that step, or None where the rule is broken.
"""

import math
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import NamedTuple

ONE = 10**30
ALLOWED = ONE // 10**6  # By how much docs/problem.md lets a limit be passed.


def exact(value):
    """The decimal that was typed, in parts of ONE."""
    return math.inf if math.isinf(value) else round(Fraction(repr(float(value))) * ONE)


def travel_tables(problem):
    """Distances and durations. A road that either lacks is infinite in both."""
    distances, durations = problem.distances, problem.durations
    if distances is None and problem.coordinates is not None:
        assert problem.rounding == "none" and not problem.geographic
        distances = [[math.dist(a, b) for b in problem.coordinates] for a in problem.coordinates]
    if distances is None:
        distances = durations * problem.speed
    if durations is None:
        durations = [[length / problem.speed for length in row] for row in distances]
    sites = range(len(distances))
    missing = {(a, b) for a in sites for b in sites if math.isinf(distances[a][b] + durations[a][b])}
    return [
        [[math.inf if (a, b) in missing else exact(table[a][b]) for b in sites] for a in sites]
        for table in (distances, durations)
    ]


class Clock:
    """Roads, windows and the depot's hours. The state is the time at which the vehicle leaves."""

    def __init__(self, problem, slack):
        self.drive = travel_tables(problem)[1]
        self.opens = [exact(opens) for opens, _ in problem.windows]
        self.closes = [exact(closes) + slack for _, closes in problem.windows]
        self.service = [exact(each) for each in problem.service]
        self.loading, self.unloading = exact(problem.loading), exact(problem.unloading)
        self.must_finish = problem.finish_in_window

    def start(self):
        return self.opens[0] + self.loading

    def visit(self, now, here, there):
        if there == 0:
            back = self.finish(now, here)
            return None if back is None else back + self.loading
        start = max(now + self.drive[here][there], self.opens[there])
        end = start + self.service[there]
        return end if start < math.inf and (end if self.must_finish else start) <= self.closes[there] else None

    def finish(self, now, here):
        back = now + self.drive[here][0] + self.unloading
        return back if back < math.inf and back <= self.closes[0] else None


class Hold:
    """Every capacity. The state is the load on each leg of the trip so far."""

    def __init__(self, problem, slack):
        self.limits = [exact(each) + slack for each in problem.capacity]
        self.delivery = [[exact(each) for each in row] for row in problem.delivery]
        self.pickup = [[exact(each) for each in row] for row in problem.pickup]

    def start(self):
        return [[0] for _ in self.limits]

    def visit(self, legs, here, there):
        if there == 0:
            return self.start()
        legs = [
            [*(load + delivery for load in loads), loads[-1] + pickup]
            for loads, delivery, pickup in zip(legs, self.delivery[there], self.pickup[there], strict=True)
        ]
        return legs if all(max(loads) <= limit for loads, limit in zip(legs, self.limits, strict=True)) else None

    def finish(self, legs, here):
        return legs


RULES = (Clock, Hold)


class Score(NamedTuple):
    """The least is the best."""

    unserved: int
    vehicles: int  # 0 unless they come first.
    cost: Fraction


class BruteForce:
    def __init__(self, problem, slack=0):
        """`slack` is by how much a load or a time may pass its limit, in parts of ONE."""
        assert problem.batches is None
        self.problem, self.orders = problem, frozenset(range(1, len(problem.windows)))
        self.rules = [rule(problem, slack) for rule in RULES]
        distances, durations = travel_tables(problem)
        self.lengths = durations if problem.objective == "travel-time" else distances

    def _visit(self, states, here, there):
        states = [rule.visit(state, here, there) for rule, state in zip(self.rules, states, strict=True)]
        return None if None in states else states

    def _may_finish(self, states, here):
        return all(rule.finish(state, here) is not None for rule, state in zip(self.rules, states, strict=True))

    def _keeps_the_rules(self, route):
        states = [rule.start() for rule in self.rules]
        for here, there in pairwise([0, *route]):
            if (there == 0 and not self.problem.reloads) or not (states := self._visit(states, here, there)):
                return False
        return self._may_finish(states, route[-1])

    def _length(self, route):
        return sum(self.lengths[here][there] for here, there in pairwise([0, *route, 0]))

    def _score(self, served, used, length):
        """None if the fleet is too small."""
        problem, cost = self.problem, Fraction(length, ONE)
        if problem.objective == "cost":
            cost = cost * Fraction(problem.distance_cost) + used * Fraction(problem.vehicle_cost)
        if problem.vehicles is not None and used > problem.vehicles:
            if problem.extra_vehicle_cost is None:
                return None
            cost += (used - problem.vehicles) * Fraction(problem.extra_vehicle_cost)
        return Score(len(self.orders) - served, used * (problem.objective == "vehicles"), cost)

    def score(self, routes):
        """None if the routes break a rule."""
        served = [order for route in routes for order in route if order]
        if len(set(served)) < len(served) or not all(map(self._keeps_the_rules, routes)):
            return None
        return self._score(len(served), len(routes), sum(map(self._length, routes)))

    def _shortest_routes(self):
        """For each set of orders that one vehicle can serve, the least length."""
        shortest = {}

        def extend(here, served, states, length):
            if here and self._may_finish(states, here):
                shortest[served] = min(shortest.get(served, math.inf), length + self.lengths[here][0])
            for there in [*self.orders - served, *[0] * (here > 0 and self.problem.reloads)]:
                if onward := self._visit(states, here, there):
                    extend(there, served | {there} - {0}, onward, length + self.lengths[here][there])

        extend(0, frozenset(), [rule.start() for rule in self.rules], 0)
        return shortest

    def best(self):
        """The score of the best plan, among those that leave out the fewest orders."""
        shortest = self._shortest_routes()

        @cache
        def plans(orders):
            """The least length for each number of orders served and of vehicles used."""
            if not orders:
                return {(0, 0): 0}
            first = min(orders)
            found = dict(plans(orders - {first}))
            for route, length in shortest.items():
                if first in route and route <= orders:
                    for (served, used), rest in plans(orders - route).items():
                        key = served + len(route), used + 1
                        found[key] = min(found.get(key, math.inf), length + rest)
            return found

        return min(filter(None, (self._score(*key, length) for key, length in plans(self.orders).items())))
