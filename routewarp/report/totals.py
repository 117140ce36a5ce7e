"""What each vehicle's day adds up to, and the plan as a whole."""

from typing import NamedTuple

import numpy as np

from routewarp.model.days import Day
from routewarp.model.plan import Plan
from routewarp.model.problem import Problem
from routewarp.model.wording import moment
from routewarp.report.wording import customer_word, duration, length, one_line

TIMED_RULES = {"shifts", "a longest day", "overtime", "setup times"}


class Vehicle(NamedTuple):
    number: int  # its place in the plan, from 1
    day: Day
    stops: int  # at customers
    trips: int
    distance: float
    start: float
    end: float
    fullness: list[float]  # the peak load, as a share of each capacity

    @property
    def title(self) -> str:
        return one_line(self.day.name) if self.day.kind.name else f"Vehicle {self.day.name}"


def vehicles(plan: Plan) -> list[Vehicle]:
    return [_vehicle(plan.problem, number, day) for number, day in enumerate(plan.days, 1)]


def _vehicle(problem: Problem, number: int, day: Day) -> Vehicle:
    stops, capacity = day.stops, day.kind.capacity
    reloads = sum(stop.node < problem.depots for stop in stops[1:-1])
    peak = np.max([stop.load for stop in stops], axis=0)
    return Vehicle(
        number,
        day,
        stops=len(stops) - 2 - reloads,
        trips=reloads + 1,
        distance=stops[-1].distance,
        start=stops[0].start,
        end=stops[-1].departure,
        fullness=(peak / np.where(capacity > 0, capacity, problem.capacity)).tolist(),
    )


def is_timed(problem: Problem) -> bool:
    """Whether time says anything that distance does not."""
    has_times = problem.clock or problem.durations is not None or problem.service.any() or has_windows(problem)
    return bool(has_times or TIMED_RULES.intersection(problem.rules))


def has_windows(problem: Problem) -> bool:
    """Whether a vehicle may have to wait, or be late."""
    has_own = problem.windows[:, 0].any() or np.isfinite(problem.windows[:, 1]).any()
    return bool(has_own or {"breaks", "release times"}.intersection(problem.rules))


def headline(plan: Plan) -> dict[str, str]:
    """The plan's main figures, by name."""
    problem, fleet, requests = plan.problem, vehicles(plan), plan.problem.requests
    visited = {node for route in plan.routes for node in route if node >= problem.depots} - set(plan.unserved)
    wanted = problem.num_customers - requests.grouped.sum() + len(set(requests.lead[requests.grouped]))
    figures = {
        "Vehicles": f"{plan.vehicles:,}" + _against_fleet(plan),
        f"{customer_word(problem).title()}s served": f"{len(visited):,} of {wanted:,}",
        "Distance": length(problem, plan.distance),
    }
    if problem.clock or plan.travel_time != plan.distance:
        figures["Driving"] = duration(problem, plan.travel_time)
    if has_windows(problem):
        figures["Waiting"] = duration(problem, sum(day.waiting for day in plan.days))
    if overtime := sum(day.overtime for day in plan.days):
        figures["Overtime"] = duration(problem, overtime)
    if fleet and is_timed(problem):
        figures["Last back"] = moment(problem, max(vehicle.end for vehicle in fleet))
    if prizes := requests.total(requests.prize, plan.unserved):
        figures["Prizes lost"] = f"{prizes:,.2f}"
    figures["Cost"] = f"{plan.cost:,.2f}"
    return figures


def _against_fleet(plan: Plan) -> str:
    limit = plan.problem.vehicles
    if limit is None:
        return ""
    return f" of {limit:,}" if plan.vehicles <= limit else f" ({plan.vehicles - limit:,} extra)"
