"""Correlated removal (section 4.4.2): each customer taken out is one that could well follow the last."""

from collections.abc import Iterator

import numpy as np

from routewarp.search.correlation import Correlation


class Removal:
    def __init__(self, correlation: Correlation, customers: int) -> None:
        self._correlation, self._nodes = correlation, np.arange(customers + 1)
        self._rankings: dict[int, tuple[memoryview, memoryview]] = {}  # Views are quick to read one by one.

    def _followers(self, customer: int, taken: set[int]) -> Iterator[tuple[int, float]]:
        if customer not in self._rankings:
            values = self._correlation.between(customer, self._nodes).astype(np.float32)
            order = 1 + np.argsort(values[1:], kind="stable")
            self._rankings[customer] = order.astype(np.int32).data, values.data
        ranking, value_of = self._rankings[customer]
        return ((node, value_of[node]) for node in ranking if node not in taken)

    def choose(self, count: int, rng: np.random.Generator) -> set[int]:
        """A random customer, then again and again one of the two most correlated to the last, by roulette."""
        last = int(rng.integers(1, len(self._nodes)))
        taken = {last}
        for spin in rng.random(count - 1).tolist():
            followers = self._followers(last, taken)
            first, first_value = next(followers)
            second, second_value = next(followers, (first, first_value))
            last = first if spin * (first_value + second_value) <= second_value else second
            taken.add(last)
        return taken
