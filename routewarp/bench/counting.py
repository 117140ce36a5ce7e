"""How many moves a sweep of relocate, swap and 2-opt* has: one for each different solution that they lead to."""

from collections.abc import Sequence
from itertools import groupby
from math import comb

from routewarp.engine.engine import Engine, Routes


def _reorderings(length: int) -> int:
    """Relocates and swaps inside a route. Neighbours can trade places in three ways, which count as one."""
    return (length - 1) ** 2 + comb(length - 1, 2)


def _over_pairs(values: Sequence[int]) -> int:
    """The sum of the products of each two."""
    return (sum(values) ** 2 - sum(value**2 for value in values)) // 2


def distinct_moves(lengths: Sequence[int]) -> int:
    """For routes of these lengths, none empty, and one spare route."""
    customers, routes = sum(lengths), len(lengths)
    relocates = sum(length * (customers - length + routes - 1) for length in lengths)
    swaps = _over_pairs(lengths)
    # A 2-opt* that trades heads, or tails, of at most one customer each is a relocate, a swap or nothing. That is
    # four pairs of cuts at either end, and on routes shorter than three the two ends share some.
    shared = _over_pairs([max(3 - length, 0) for length in lengths])
    tails = _over_pairs([length + 1 for length in lengths]) - 8 * comb(routes, 2) + shared
    to_spare = sum(length + (length - 3) if length > 2 else length - 1 for length in lengths)
    # Between routes of one or two customers, some relocates and swaps give the same routes in the other order.
    ones, twos = lengths.count(1), lengths.count(2)
    mirrored = 3 * comb(ones, 2) + 2 * ones * twos + comb(twos, 2)
    return relocates + swaps + tails + to_spare + sum(map(_reorderings, lengths)) - mirrored


def moves_of(engine: Engine, routes: Routes) -> int:
    """Reloads are not counted, as nodes or as places; nor is a change to the order of one stop's batches."""
    lengths = [length for route in routes if (length := len(route) - route.count(engine.reload))]
    if engine.problem.batches is None:
        return distinct_moves(lengths)
    stops = [len(list(stop)) for route in routes for site, stop in groupby(engine.fixed.sites[route]) if site]
    return distinct_moves(lengths) - sum(map(_reorderings, stops))
