"""Huge values, such as 999999999 for a road that should not be taken, are brought closer to the rest.

They stay so large that no sum of the ordinary ones outweighs them, and they keep their ratios and small differences.
So plans keep their order, and the ordinary values keep their precision.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

SET_APART = 4  # Empty powers of two below a value, from which it may stand for a missing road,
SHRUNK_FROM = 9  # and from which it is worth shrinking.
TIGHT = 512  # A cluster of huge values spans at most one part in this many of them.
MOST_CLUSTERS, WIDEST_RATIO = 8, 16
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


def shrinking(groups: list[np.ndarray], terms: float) -> Shrinking:
    """The largest value becomes `terms` times the largest ordinary one, if the huge ones lie in a few clusters."""
    for border, _ in gaps(groups, SHRUNK_FROM):
        huge = np.unique(np.concatenate([each[(each > border) & np.isfinite(each)] for each in groups]))
        begins = np.r_[True, np.diff(huge) > huge[:-1] / TIGHT]
        firsts, lasts = huge[begins], huge[np.r_[begins[1:], True]]
        ordinary = max(float(each.max(where=each < border, initial=0)) for each in groups)
        unit = max(ordinary, (lasts - firsts).max())
        factor = terms * unit / firsts[-1]
        if len(firsts) > MOST_CLUSTERS or firsts[-1] > WIDEST_RATIO * firsts[0] or factor > 0.5:
            continue
        step = 10.0 ** np.floor(np.log10(unit))  # Round numbers stay round.
        targets = np.ceil(firsts * factor / step) * step
        ends = np.c_[targets, targets + (lasts - firsts)].ravel()
        if (np.diff(ends)[1::2] > 0).all():
            return Shrinking(np.r_[ordinary, np.c_[firsts, lasts].ravel()], np.r_[ordinary, ends])
    return UNCHANGED
