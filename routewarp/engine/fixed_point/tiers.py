"""Huge values, such as 999999999 for a road that should not be taken, are brought closer to the rest.

They stay so large that no sum of the ordinary ones outweighs them, and they keep their ratios and small differences.
So plans keep their order, and the ordinary values keep their precision.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

SET_APART = 4  # Empty powers of two below a value, from which it may stand for a missing road,
SHRUNK_FROM = 9  # and from which it is worth shrinking.
TIGHT = 512  # A cluster of huge values spans at most one part in this many of them.
MOST_CLUSTERS = 8
WIDEST_RATIO = 16  # In a tier that spans more, the largest value is shrunk less, so that the smallest stays huge.
AT_ONCE = 1 << 22


class Shrinking(NamedTuple):
    """A rising, piecewise linear map. With no knots it changes nothing."""

    sources: np.ndarray
    targets: np.ndarray

    def __call__(self, values: np.ndarray) -> np.ndarray:
        if not len(self.sources):
            return values
        huge = (values > self.sources[0]) & np.isfinite(values)
        return np.where(huge, np.interp(values, self.sources, self.targets), values)

    def followed_by(self, higher: "Shrinking") -> "Shrinking":
        return Shrinking(np.r_[self.sources, higher.sources], np.r_[self.targets, higher.targets])


UNCHANGED = Shrinking(np.zeros(0), np.zeros(0))


def gaps(groups: list[np.ndarray], empty_powers: int) -> Iterator[tuple[float, int]]:
    """From the lowest: a number inside each such gap between the values, and how many values lie below it."""
    counts = np.zeros(2048, np.int64)
    for values in groups:
        for some in np.array_split(
            np.abs(values.ravel()) if values.ndim < 2 else values.ravel(), 1 + values.size // AT_ONCE
        ):
            counts += np.bincount(some.astype(float, copy=False).view(np.int64) >> 52 & 2047, minlength=2048)
    exponents = np.flatnonzero(counts[1:-1]) + 1  # Without zero and infinity.
    for lower in exponents[:-1][np.diff(exponents) > empty_powers].tolist():
        yield 2.0 ** (lower - 1022), int(counts[1 : lower + 1].sum())


def usual_limit(values: np.ndarray) -> float:
    """Above it lie only a few distinct values, far from the rest, such as 9999 for no road. Infinite if none do."""
    for border, _ in gaps([values], SET_APART):
        if len(np.unique(values[values > border])) <= MOST_CLUSTERS:
            return border
    return math.inf


def _tier(values: np.ndarray, below: float, terms: float) -> Shrinking | None:
    """Knots that make the largest of these sorted values `terms` times `below`, if they lie in a few clusters."""
    begins = np.r_[True, np.diff(values) > values[:-1] / TIGHT]
    firsts, lasts = values[begins], values[np.r_[begins[1:], True]]
    multiples = np.rint(firsts / firsts[0])
    rests = firsts - multiples * firsts[0]
    is_sum = np.abs(rests) <= firsts[0] / TIGHT  # Such a cluster stays as near a sum of the first as it is.
    unit = max(below, (lasts - firsts).max(), np.abs(rests[is_sum]).max())
    factor = terms * unit / min(firsts[-1], WIDEST_RATIO * firsts[0])
    if len(firsts) > MOST_CLUSTERS or factor > 0.5:
        return None
    step = 10.0 ** np.floor(np.log10(unit))  # Round numbers stay round.
    targets = np.ceil(firsts * factor / step) * step
    targets = np.where(is_sum, multiples * targets[0] + rests, targets)
    ends = np.c_[targets, targets + (lasts - firsts)].ravel()
    return Shrinking(np.c_[firsts, lasts].ravel(), ends) if (np.diff(ends)[1::2] > 0).all() else None


def shrinking(groups: list[np.ndarray], terms: float) -> Shrinking:
    """Gaps part the values into tiers. Each tier comes down to `terms` times the top of the one below it."""
    found = UNCHANGED
    for border, end in pairwise([*(border for border, _ in gaps(groups, SHRUNK_FROM)), math.inf]):
        if not len(found.sources):
            ordinary = np.array([max(each.max(where=each < border, initial=0) for each in groups)])
            found = Shrinking(ordinary, ordinary)
        values = np.unique(np.concatenate([each[(each >= border) & (each < end)] for each in groups]))
        tier = _tier(values, found.targets[-1], terms)
        # A tier that cannot be shrunk is ordinary, and so is all below it.
        found = UNCHANGED if tier is None else found.followed_by(tier)
    return found
