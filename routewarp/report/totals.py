"""What each vehicle's day adds up to, and the plan as a whole."""

from typing import NamedTuple

import numpy as np

from routewarp.model.plan import Plan, Stop
from routewarp.model.problem import Problem
from routewarp.model.wording import moment
from routewarp.report.wording import customer_word, duration, length


class Vehicle(NamedTuple):
    number: int  # from 1
    stops: int  # at customers
    trips: int
    distance: float
    start: float
    end: float
    waiting: float
    fullness: list[float]  # the peak load, as a share of each capacity


def vehicles(plan: Plan) -> list[Vehicle]:
    return [_vehicle(plan.problem, number, stops) for number, stops in enumerate(plan.schedule, 1)]


def _vehicle(problem: Problem, number: int, stops: list[Stop]) -> Vehicle:
    at_depot = sum(stop.node == 0 for stop in stops)
    return Vehicle(
        number,
        stops=len(stops) - at_depot,
        trips=at_depot - 1,
        distance=stops[-1].distance,
        start=stops[0].start,
        end=stops[-1].departure,
        waiting=sum(stop.start - stop.arrival for stop in stops),
        fullness=(np.max([stop.load for stop in stops], axis=0) / problem.capacity).tolist(),
    )


def is_timed(problem: Problem) -> bool:
    """Whether time says anything that distance does not."""
    return bool(problem.clock or problem.durations is not None or problem.service.any() or has_windows(problem))


def has_windows(problem: Problem) -> bool:
    return bool(problem.windows[:, 0].any() or np.isfinite(problem.windows[:, 1]).any())


def headline(plan: Plan) -> dict[str, str]:
    """The plan's main figures, by name."""
    problem, fleet = plan.problem, vehicles(plan)
    visited = {node for route in plan.routes for node in route} - {0, *plan.unserved}
    figures = {
        "Vehicles": f"{plan.vehicles:,}" + _against_fleet(plan),
        f"{customer_word(problem).title()}s served": f"{len(visited):,} of {problem.num_customers:,}",
        "Distance": length(problem, plan.distance),
    }
    if problem.clock or plan.travel_time != plan.distance:
        figures["Driving"] = duration(problem, plan.travel_time)
    if has_windows(problem):
        figures["Waiting"] = duration(problem, sum(vehicle.waiting for vehicle in fleet))
    if fleet and is_timed(problem):
        figures["Last back"] = moment(problem, max(vehicle.end for vehicle in fleet))
    figures["Cost"] = f"{plan.cost:,.2f}"
    return figures


def _against_fleet(plan: Plan) -> str:
    limit = plan.problem.vehicles
    if limit is None:
        return ""
    return f" of {limit:,}" if plan.vehicles <= limit else f" ({plan.vehicles - limit:,} extra)"
