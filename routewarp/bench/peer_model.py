"""A problem in PyVRP's terms. Those are integers, so times and loads are scaled and rounded to the safe side."""

import math
from typing import Any

import numpy as np
import psutil
import pyvrp

from routewarp.model.errors import InputError
from routewarp.model.problem import Problem

DIGITS = 5  # After the first, of the longest arc and of each capacity. PyVRP's penalties suit numbers of this size.
NEVER = 1 << 40  # A missing road or an open window: far above any route, and below PyVRP's limit of 2 ** 44.
VEHICLE_ARCS = 5  # Where vehicles come first, one is priced at this many of the longest arc.
MATRIX_COPIES = 8  # At the peak of building the model, of eight bytes an arc.
NOISE = 1e-6  # A product that is whole but for float64's error is not rounded a further step.


def _scale(values: Any) -> float:
    largest = np.max(values, where=np.isfinite(values), initial=0)
    return 10.0 ** (DIGITS - math.floor(math.log10(largest or 1)))


def _up(values: Any) -> Any:
    return np.minimum(np.ceil(values - NOISE), NEVER).astype(np.int64)


def _down(values: Any) -> Any:
    return np.minimum(np.floor(values + NOISE), NEVER).astype(np.int64)


def model_of(problem: Problem) -> pyvrp.ProblemData:
    if problem.batches is not None:
        raise InputError("PyVRP cannot split an order into batches")
    if problem.rules:
        raise InputError(f"the entry pyvrp cannot honour {' or '.join(problem.rules)}")
    nodes = np.arange(problem.num_customers + 1)
    if (needed := 8 * MATRIX_COPIES * len(nodes) ** 2) > psutil.virtual_memory().available:
        raise InputError(f"PyVRP's full matrices need about {needed / 2**30:,.1f} GiB, which is more than is free")
    costs, drives = problem.arc_cost(nodes[:, None], nodes), problem.duration(nodes[:, None], nodes)
    cost_scale, time_scale = _scale(costs), _scale(drives)
    costs, drives = _down(costs * cost_scale + 0.5), _up(drives * time_scale)
    load_scales = 3 * np.array([_scale(capacity) for capacity in problem.capacity])  # Thirds stay exact.
    delivery, pickup = (_up(loads * load_scales).tolist() for loads in (problem.delivery, problem.pickup))

    # PyVRP serves a depot only before a trip, so each unloading is done with the next loading, the day's last one
    # before its first. To keep every visit at its time, the depot's hours are that much earlier than all others.
    lead = problem.unloading * (nodes > 0)
    opens = _up((problem.windows[:, 0] + lead) * time_scale).tolist()
    closes = np.maximum(_down((problem.latest_start + lead) * time_scale), opens).tolist()
    service = _up(np.r_[problem.loading + problem.unloading, problem.service[1:]] * time_scale).tolist()

    def vehicles(count: int, price: float) -> pyvrp.VehicleType:
        first = VEHICLE_ARCS * int(costs[costs < NEVER].max()) * (problem.objective == "vehicles")
        return pyvrp.VehicleType(
            num_available=count,
            capacity=_down(problem.capacity * load_scales).tolist(),
            fixed_cost=first + round(price * cost_scale),
            tw_early=opens[0],
            tw_late=closes[0],
            reload_depots=[0] * problem.reloads,
        )

    own = min(problem.vehicles or problem.num_customers, problem.num_customers)
    fleet = [vehicles(own, problem.fleet_cost(1))]
    if problem.extra_vehicle_cost is not None and own < problem.num_customers:
        fleet.append(vehicles(problem.num_customers - own, problem.fleet_cost(own + 1) - problem.fleet_cost(own)))
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0)] * len(nodes),
        clients=[
            pyvrp.Client(n, delivery[n], pickup[n], service[n], opens[n], closes[n]) for n in range(1, len(nodes))
        ],
        depots=[pyvrp.Depot(0, opens[0], closes[0], service[0])],
        vehicle_types=fleet,
        distance_matrices=[costs],
        duration_matrices=[drives],
    )
