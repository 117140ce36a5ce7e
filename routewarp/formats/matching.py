"""Finds which of a customer's batches make up the amounts that a plan file states for its stops."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from routewarp.model.errors import InputError
from routewarp.model.limits import TOLERANCE

# Matching is a subset-sum problem. Batches made by a rule take a few steps a stop; this many take some seconds.
MAX_STEPS = 300_000

Counts = tuple[int, ...]


def deal(batches: np.ndarray, stops: np.ndarray) -> list[list[int]] | None:
    """For each stop, rows of `batches` that sum to its row, with none used twice; None if there is no way.

    A row is a delivery followed by a pickup. Batches may be left over.
    """
    sides = np.hsplit(np.arange(batches.shape[1]), 2)
    delivers, picks_up = (batches[:, side].any(axis=1) for side in sides)
    # Where no batch does both, deliveries and pickups are two small problems instead of one large.
    parts = [np.concatenate(sides)] if (delivers & picks_up).any() else sides
    dealt: list[list[int]] = [[] for _ in stops]
    dealt[0] += np.flatnonzero(~batches.any(axis=1)).tolist()
    for columns in parts:
        rows = np.flatnonzero(batches[:, columns].any(axis=1))
        sizes, kinds = np.unique(batches[np.ix_(rows, columns)], axis=0, return_inverse=True)
        piles = [rows[kinds.ravel() == kind].tolist() for kind in reversed(range(len(sizes)))]
        hands = _Dealer(sizes[::-1]).deal(tuple(map(len, piles)), stops[:, columns])
        if hands is None:
            return None
        for stop, hand in zip(dealt, hands, strict=True):
            for pile, taken in zip(piles, hand, strict=True):
                stop += pile[:taken]
                del pile[:taken]
    return [sorted(stop) for stop in dealt]


class _Dealer:
    """Backtracks over how many batches of each size go to each stop, largest sizes first."""

    def __init__(self, sizes: np.ndarray) -> None:
        self.sizes, self.steps = sizes, count()

    def deal(self, stock: Counts, stops: np.ndarray) -> list[Counts] | None:
        hands: list[Counts] = []
        stack = [(stock, self._hands(stock, stops[0]))]
        tried: set[tuple[int, Counts]] = set()
        while stack:
            stock, options = stack[-1]
            hand = next(options, None)
            del hands[len(stack) - 1 :]
            if hand is None:
                stack.pop()
                continue
            hands.append(hand)
            if len(hands) == len(stops):
                return hands
            left = tuple(had - taken for had, taken in zip(stock, hand, strict=True))
            if (len(hands), left) not in tried:
                tried.add((len(hands), left))
                stack.append((left, self._hands(left, stops[len(hands)])))
        return None

    def _hands(self, stock: Counts, wanted: np.ndarray) -> Iterator[Counts]:
        """Every way to make `wanted` from the stock."""
        piles = np.vstack([self.sizes * np.array(stock)[:, None], np.zeros_like(wanted)])
        available = np.cumsum(piles[::-1], axis=0)[::-1]  # from each size and those after it
        stack: list[tuple[Counts, np.ndarray]] = [((), wanted)]
        while stack:
            if next(self.steps) > MAX_STEPS:
                raise InputError("has too many unlike batches to tell from amounts which each stop serves; use .json")
            hand, left = stack.pop()
            kind = len(hand)
            if kind < len(stock):
                rests = left - np.arange(stock[kind] + 1)[:, None] * self.sizes[kind]
                possible = ((rests >= -TOLERANCE) & (rests <= available[kind + 1] + TOLERANCE)).all(axis=1)
                stack += [((*hand, taken), rests[taken]) for taken in np.flatnonzero(possible).tolist()]
            elif np.abs(left).max() <= TOLERANCE:
                yield hand
