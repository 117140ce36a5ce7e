"""Where each node and each street goes on a flat map with one scale for both axes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from routewarp.model.geometry import EARTH_RADIUS_KM
from routewarp.model.problem import Problem

LANDMARKS = 150  # more change the picture little, and the work is nodes times landmarks
NO_ROAD = 100  # times the median arc: a longer one stands for "no road", and would squeeze the rest into a dot


class Layout(NamedTuple):
    points: np.ndarray  # x to the right and y up, one row a node
    streets: Sequence[np.ndarray | None]  # for each route, the points of its line, where it follows the streets
    caption: str
    has_axes: bool = True


class Projection(NamedTuple):
    """From latitude and longitude to kilometres east and north of the `centre`, true to scale there."""

    centre: np.ndarray
    is_mercator: bool  # as tiles are

    @property
    def world(self) -> float:
        """The width of the whole map."""
        return float(2 * np.pi * EARTH_RADIUS_KM * np.cos(np.radians(self.centre[0])))

    @property
    def corner(self) -> tuple[float, float]:
        """The north-west one, of Mercator's square map."""
        return -self.world * float(self.centre[1] + 180) / 360, self.world * float(0.5 - _mercator(self.centre[0]))

    def flat(self, points: np.ndarray) -> np.ndarray:
        north, east = (points - self.centre).T
        if self.is_mercator:
            north = self.world * (_mercator(points[:, 0]) - _mercator(self.centre[0]))
        else:
            north = EARTH_RADIUS_KM * np.radians(north)
        return np.column_stack([self.world * ((east + 180) % 360 - 180) / 360, north])


def _mercator(latitude: np.ndarray) -> np.ndarray:
    """How far north of the equator, as a share of the map's width."""
    return np.arcsinh(np.tan(np.radians(latitude))) / (2 * np.pi)


def lay_out(problem: Problem, lines: Sequence[np.ndarray | None] = (), on_tiles: bool = False) -> Layout:
    """`lines` are the routes' streets."""
    if problem.coordinates is None:
        caption = "No coordinates: positions are estimated from the distances"
        return Layout(_from_distances(problem), lines, caption, has_axes=False)
    if not problem.geographic:
        return Layout(problem.coordinates, lines, "Straight lines between stops")
    flat = Projection(problem.coordinates[0], on_tiles).flat
    middle = "the depot" if problem.depots == 1 else "the first depot"
    frame = "North up" if on_tiles else f"Kilometres from {middle}, north up"
    straight = [line is None for line in lines]
    ways = "straight lines, not roads" if all(straight) else "routes follow the streets"
    caption = f"{frame}; {'some ' * (any(straight) and not all(straight))}{ways}"
    streets = [None if line is None else flat(line) for line in lines]
    return Layout(flat(problem.coordinates), streets, caption, has_axes=not on_tiles)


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
