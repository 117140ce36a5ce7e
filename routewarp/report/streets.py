"""The streets that each route follows, where its travel came from a routing server."""

import warnings

import numpy as np

from routewarp.model.days import Day
from routewarp.model.errors import InputError, InputWarning
from routewarp.model.plan import Plan
from routewarp.model.problem import Problem


def stop_points(problem: Problem, day: Day) -> np.ndarray:
    """At least two, since an open start or end is at the stop beside it."""
    assert problem.coordinates is not None
    nodes = [stop.node for position, stop in enumerate(day.stops) if not day.is_open(position)]
    return problem.coordinates[nodes * 2 if len(nodes) == 1 else nodes]


def street_lines(plan: Plan) -> list[np.ndarray | None]:
    """For each route, rows of latitude and longitude, or None. A server's failure must not cost the map."""
    problem, failed = plan.problem, set()
    lines: list[np.ndarray | None] = [None] * plan.vehicles
    for route, day in enumerate(plan.days if problem.geographic and problem.coordinates is not None else ()):
        streets = day.kind.streets or (problem.streets if day.kind.distances is None else None)
        if streets is None or streets in failed or np.isinf(day.stops[-1].distance):
            continue
        try:
            lines[route] = streets.line_through(stop_points(problem, day))
        except InputError as error:
            failed.add(streets)
            warnings.warn(f"{error}. The map has straight lines in place of its streets", InputWarning, stacklevel=2)
    return lines
