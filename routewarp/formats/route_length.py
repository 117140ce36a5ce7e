"""A benchmark file's limit on a route's length with its service times."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from routewarp.model.errors import InputError
from routewarp.model.problem import Problem


def limit_length(problem: Problem, limit: float, name: str, error: Callable[[str], InputError]) -> Problem:
    """With no waiting, the limit is a lone depot's closing time, or a longest day. `name` is the file's word."""
    if limit < 0:
        raise error(f"{name} must not be negative, but is {limit:g}")
    opens, closes = problem.windows.T
    has_one_base = problem.depots == 1 and "open routes" not in problem.rules
    if limit == 0 or (has_one_base and limit >= min(closes[0] - opens[0], _longest_route(problem))):
        return problem
    if (opens > opens[0]).any() or (problem.release > opens[0]).any():
        raise error(f"a {name} of {limit:g} can bind, and is not supported together with time windows")
    if not has_one_base:
        fleet = [replace(kind, max_duration=min(limit, kind.max_duration or limit)) for kind in problem.fleet]
        return problem.replace(fleet=fleet)
    windows = problem.windows.copy()
    windows[0, 1] = opens[0] + limit
    return problem.replace(windows=windows)


def _longest_route(problem: Problem) -> float:
    """No route is longer than this, even one that goes back to the depot after every customer."""
    nodes = np.arange(problem.num_customers + 1)
    if problem.distances is None:
        driving = (2 * problem.distance(0, nodes) + 2).sum()  # the 2 allows for rounding
    else:
        driving = problem.distances.max(axis=1).sum() + problem.distances[0].sum()
    return float(driving + problem.service.sum())
