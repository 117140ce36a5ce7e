"""A benchmark file's limit on a route's length with its service times."""

from collections.abc import Callable

import numpy as np

from routewarp.model.errors import InputError
from routewarp.model.problem import Problem


def limit_length(problem: Problem, limit: float, name: str, error: Callable[[str], InputError]) -> Problem:
    """With no waiting, the limit is the depot's closing time. `name` is the file's word for it."""
    if limit < 0:
        raise error(f"{name} must not be negative, but is {limit:g}")
    opens, closes = problem.windows.T
    if limit == 0 or limit >= min(closes[0] - opens[0], _longest_route(problem)):
        return problem
    if (opens > opens[0]).any():
        raise error(f"a {name} of {limit:g} can bind, and is not supported together with time windows")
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
