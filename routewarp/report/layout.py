"""Where each node goes on a flat map with one scale for both axes."""

from typing import NamedTuple

import numpy as np

from routewarp.model.geometry import EARTH_RADIUS_KM
from routewarp.model.problem import Problem

LANDMARKS = 150  # more change the picture little, and the work is nodes times landmarks
NO_ROAD = 100  # times the median arc: a longer one stands for "no road", and would squeeze the rest into a dot


class Layout(NamedTuple):
    points: np.ndarray  # x to the right and y up, one row a node
    caption: str
    has_axes: bool = True


def lay_out(problem: Problem) -> Layout:
    if problem.coordinates is None:
        return Layout(_from_distances(problem), "No coordinates: positions are estimated from the distances", False)
    if not problem.geographic:
        return Layout(problem.coordinates, "Straight lines between stops")
    north, east = (problem.coordinates - problem.coordinates[0]).T
    east = ((east + 180) % 360 - 180) * np.cos(np.radians(problem.coordinates[0, 0]))
    points = EARTH_RADIUS_KM * np.radians(np.column_stack([east, north]))
    middle = "the depot" if problem.depots == 1 else "the first depot"
    return Layout(points, f"Kilometres from {middle}, north up; straight lines, not roads")


def _from_distances(problem: Problem) -> np.ndarray:
    """Classical scaling of a few landmarks, and every node placed by its distances to those (landmark MDS)."""
    nodes = np.arange(len(problem.windows))
    marks = nodes[:: -(-len(nodes) // LANDMARKS)]
    apart = np.minimum(problem.distance(nodes[:, None], marks), problem.distance(marks, nodes[:, None]))
    roads = apart[np.isfinite(apart) & (apart > 0)]
    if not roads.size:
        return np.zeros((len(nodes), 2))
    squared = np.minimum(apart, roads[roads <= NO_ROAD * np.median(roads)].max()) ** 2
    centred = squared - squared[marks].mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    spreads, axes = np.linalg.eigh(-centred[marks] / 2)
    spreads, axes = spreads[:-3:-1], axes[:, :-3:-1]
    # Places along one road have no second axis.
    points = -centred / 2 @ axes / np.sqrt(np.where(spreads > 1e-9 * spreads[0], spreads, np.inf))
    return points - points[0]
