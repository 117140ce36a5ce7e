"""The four repair methods of section 5.4.1. Each picks a candidate and a cut from values [schedule, candidate, cut]."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from routewarp.engine.engine import Engine
from routewarp.engine.regret import choose_by_regret
from routewarp.kernels.formulas.limits import NO_MOVE
from routewarp.search.papers.den_hertog.insertion import Inserter, candidates_of, cheapest, insert, preferred
from routewarp.search.papers.den_hertog.schedules import Schedules

Choice = tuple[np.ndarray, np.ndarray]
METHODS = GREEDY, RANDOM, GRASP, REGRET = "greedy_repair", "random_repair", "grasp_repair", "regret_repair"


def among_cheapest(values: np.ndarray, most: int, rng: np.random.Generator) -> Choice:
    """A random customer that has a place, and one of its `most` cheapest at random."""
    each, possible = np.arange(len(values)), values.min(axis=2) < NO_MOVE
    candidate = (possible + rng.random(possible.shape)).argmax(axis=1)
    places = values[each, candidate]
    rank = rng.integers(preferred(places).sum(axis=1).clip(1, most))
    return candidate, places.argsort(axis=1, kind="stable")[each, rank]


def by_regret(engine: Engine, values: np.ndarray, k: int) -> Choice:
    """The thesis's regret compares the k-th place alone with the first, so those two are the only options given."""
    padded = np.concatenate([values, np.full((*values.shape[:2], k), NO_MOVE, values.dtype)], axis=2)
    first_and_kth = np.sort(padded, axis=2)[..., [0, k - 1]]
    candidate = choose_by_regret(engine, np.where(preferred(first_and_kth), first_and_kth, NO_MOVE))
    return candidate, values[np.arange(len(values)), candidate].argmin(axis=1)


@dataclass(frozen=True)
class Repairer:
    schedules: Schedules
    inserter: Inserter
    rng: np.random.Generator
    grasp_places: int
    regret: int

    def _choose(self, method: str, values: np.ndarray) -> Choice:
        if method == GREEDY:
            return cheapest(values)
        if method == REGRET:
            return by_regret(self.schedules.engine, values, self.regret)
        return among_cheapest(values, self.grasp_places if method == GRASP else values.shape[2], self.rng)

    def repair(self, methods: np.ndarray, stop: Callable[[], bool]) -> None:
        """Insert the unrouted customers of each schedule by its method. One that has no place stays out."""
        schedules, each = self.schedules, self.schedules.each
        unrouted = schedules.unrouted()
        while unrouted.any() and not stop():
            nodes = candidates_of(unrouted)
            values = self.inserter.places(schedules, nodes)
            candidate, cut = np.zeros((2, schedules.size), int)
            for method in METHODS:
                if (users := (methods == method) & (nodes[:, 0] > 0)).any():
                    candidate[users], cut[users] = self._choose(method, values[users])
            node, value = nodes[each, candidate], values[each, candidate, cut]
            insert(schedules, node, cut, value)
            unrouted[each, node] = False
            unrouted[value == NO_MOVE] = False  # None of that schedule's customers has a place.
