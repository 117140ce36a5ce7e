"""Divides customers, or routes, into groups that lie near one another, in time that is nearly linear."""

from itertools import chain

import numpy as np

from routewarp.engine.engine import Engine, Routes

FAR = 1e18  # Stands in for a missing road.


def bisect(
    engine: Engine, anchors: np.ndarray, sizes: np.ndarray, target: float, rng: np.random.Generator
) -> list[np.ndarray]:
    """Indices of things at the nodes `anchors`, in groups whose `sizes` add up to about `target`.

    Like a k-d tree, it splits again and again across a direction. That is taken between two members, so that it
    needs no coordinates, and one of them is random, so that the borders move from call to call.
    """
    sites = engine.fixed.sites[anchors]

    def away(origin: int, members: np.ndarray) -> np.ndarray:
        return np.minimum(engine.problem.distance(sites[origin], sites[members]), FAR)

    groups, pending = [], [(np.arange(len(anchors)), max(round(sizes.sum() / target), 1))]
    while pending:
        members, parts = pending.pop()
        parts = min(parts, len(members))
        if parts < 2:
            groups.append(members)
            continue
        one, other = (away(end, members) for end in rng.choice(members, 2, replace=False))
        members = members[np.argsort(one**2 - other**2, kind="stable")]
        first_parts = int(rng.integers(max(parts // 3, 1), parts // 2 + 1))
        running = np.cumsum(sizes[members])
        split = np.abs(running[:-1] - running[-1] * first_parts / parts).argmin() + 1
        pending += [(members[:split], first_parts), (members[split:], parts - first_parts)]
    return groups


def regions(
    engine: Engine, routes: Routes, absent: list[int], target: float, rng: np.random.Generator
) -> list[tuple[Routes, list[int]]]:
    """Each region's routes, and the absent nodes near them. A random customer of each route stands for it."""
    sizes = np.array([*map(len, routes), *[1] * len(absent)])
    if sizes.sum() < 1.5 * target:
        return [(routes, absent)]
    picks = rng.integers(sizes[: len(routes)]).tolist()
    anchors = [route[pick - (route[pick] == engine.reload)] for route, pick in zip(routes, picks, strict=True)]
    return [
        ([routes[k] for k in group if k < len(routes)], [absent[k - len(routes)] for k in group if k >= len(routes)])
        for group in map(np.ndarray.tolist, bisect(engine, np.array(anchors + absent), sizes, target, rng))
    ]


class Surroundings:
    """Finds the routes that pass nearest to a node."""

    def __init__(self, engine: Engine, routes: Routes) -> None:
        self._engine, self.sizes = engine, np.array([*map(len, routes)])
        self.nodes = np.fromiter(chain(*routes), int)
        self._sites = engine.fixed.sites[self.nodes]

    def nearest_first(self, node: int) -> np.ndarray:
        away = np.minimum(self._engine.problem.distance(self._engine.fixed.sites[node], self._sites), FAR)
        nearest = np.minimum.reduceat(
            np.where(self.nodes < self._engine.reload, away, FAR), np.cumsum(self.sizes) - self.sizes
        )
        return np.argsort(nearest, kind="stable")

    def first(self, order: np.ndarray, target: float) -> np.ndarray:
        """As many of those routes as make about `target` nodes."""
        return order[: np.abs(np.cumsum(self.sizes[order]) - target).argmin() + 1]
