"""Small problems that stand for the kinds for which kernels are compiled."""

from itertools import product

import numpy as np

from routewarp.model.problem import Problem
from routewarp.model.vehicle import Break, Vehicle


def sample_problem(capacities: int = 1, timed: bool = True, reloads: bool = False, has_fleet: bool = False) -> Problem:
    """Asymmetric, with loads and windows that both bind."""
    rng, customers = np.random.default_rng(0), 7
    opens = rng.integers(0, 60, customers)
    delivery, pickup = np.pad(rng.integers(1, 8, (2, customers, capacities)), ((0, 0), (1, 0), (0, 0)))
    problem = Problem(
        capacity=[14] * capacities,
        delivery=delivery,
        pickup=pickup,
        distances=rng.uniform(5, 30, (customers + 1, customers + 1)),
        windows=np.vstack([[0, 200], np.c_[opens, opens + 35]]) if timed else None,
        service=3,
        reloads=reloads,
    )
    return _with_fleet(problem, timed) if has_fleet else problem


def _with_fleet(problem: Problem, timed: bool) -> Problem:
    """Two kinds of vehicle, a shipment from row 1 to row 2, a prize and a skill; and with times, a break."""
    breaks = [Break(5, [(0, 150)])] * timed
    van = Vehicle("van", capacity=problem.capacity, reloads=problem.reloads, skills=["chilled"], breaks=breaks)
    truck = Vehicle("truck", 2, capacity=2 * problem.capacity, vehicle_cost=9, max_stops=5)
    delivery, pickup = problem.delivery.copy(), problem.pickup.copy()
    delivery[1] = pickup[1:3] = 0
    rules = {"origin": {2: 1}, "prize": {3: 20}, "skills": {4: ["chilled"]}}
    like_vehicles = {"capacity": None, "reloads": False}
    return problem.replace(
        **like_vehicles, **rules, fleet=[van, truck], delivery=delivery, pickup=pickup, objective="cost"
    )


def usual_problems() -> list[Problem]:
    """One or two capacities, with and without windows; and plain, with reloads or batches, or with a fleet."""
    trips_and_fleet = (False, False), (True, False), (False, True)
    return [
        sample_problem(count, timed, *rest) for count, timed, rest in product((1, 2), (True, False), trips_and_fleet)
    ]
