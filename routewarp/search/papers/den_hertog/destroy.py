"""The seven destroy methods of section 5.4.1. Each gives booleans [schedule, position]: the customers to remove."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from routewarp.search.papers.den_hertog.schedules import Schedules


@dataclass(frozen=True)
class Destroyer:
    schedules: Schedules
    durations: np.ndarray  # [node, node]
    rng: np.random.Generator

    def methods(self, at_random: int, by_cost: int, in_cluster: int) -> dict[str, Callable[[], np.ndarray]]:
        """By the names of their settings. The arguments are numbers of customers."""
        return {
            "random_removal": partial(self.random, at_random),
            "smallest_tour_removal": partial(self.smallest, tour=True),
            "smallest_trip_removal": partial(self.smallest, tour=False),
            "longest_tour_removal": partial(self.longest, tour=True),
            "longest_trip_removal": partial(self.longest, tour=False),
            "cost_removal": partial(self.costliest, by_cost),
            "cluster_removal": partial(self.cluster, in_cluster),
        }

    def random(self, count: int) -> np.ndarray:
        return self._least(self.rng.random(self.schedules.rows.shape), count)

    def smallest(self, tour: bool) -> np.ndarray:
        return self._whole(tour, 1)

    def longest(self, tour: bool) -> np.ndarray:
        return self._whole(tour, -1)

    def costliest(self, count: int) -> np.ndarray:
        here, time = self.schedules.rows, self.durations
        before, after = np.roll(here, 1, axis=1), np.roll(here, -1, axis=1)
        return self._least(time[before, after] - time[before, here] - time[here, after], count)

    def cluster(self, count: int) -> np.ndarray:
        rows = self.schedules.rows
        centres = rows[self.schedules.each, self.random(1).argmax(axis=1)]
        return self._least(self.durations[centres[:, None], rows], count)

    def _least(self, scores: np.ndarray, count: int) -> np.ndarray:
        customers, chosen = self.schedules.is_customer, np.zeros(scores.shape, bool)
        order = np.where(customers, scores, np.inf).argsort(axis=1, kind="stable")
        np.put_along_axis(chosen, order[:, :count], True, axis=1)
        return chosen & customers

    def _whole(self, tour: bool, sign: int) -> np.ndarray:
        """The tour or trip whose number of customers times `sign` is least. Ties are drawn."""
        rows, customers = self.schedules.rows, self.schedules.is_customer
        groups = np.cumsum(rows == 0 if tour else ~customers).reshape(rows.shape)
        sizes = np.bincount(groups.ravel(), customers.ravel())
        scores = np.where(sizes > 0, sign * sizes + self.rng.random(len(sizes)), np.inf)
        chosen = groups[self.schedules.each, scores[groups].argmin(axis=1)]
        return customers & (groups == chosen[:, None])
