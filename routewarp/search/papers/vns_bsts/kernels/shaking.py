"""A random feasible move from one of six neighbourhoods: relocate, swap and 2-opt, between routes and inside one."""

from routewarp.kernels.formulas.distance import travel
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.segments import is_broken
from routewarp.kernels.language.lanes import formula
from routewarp.kernels.language.random_numbers import below, draw
from routewarp.kernels.language.tables import Table
from routewarp.kernels.sweep.moves import (
    BACKWARD,
    FORWARD,
    REVERSE,
    SWAP,
    TAILS,
    Stretch,
    exchange,
    exchange_tails,
    lengthened,
    rearrange,
    side,
    sizes,
)
from routewarp.kernels.sweep.packed import END, NODE, string_from
from routewarp.kernels.sweep.selection import NONE

NEIGHBOURHOODS = 6
# Tight windows allow about one random move in a hundred. A walk along a route tries all second cuts for one first cut.
PAIRS_TRIED, WALKS_TRIED = 100, 3


@formula
def _fits_between(instance: Instance, state: Table, kind: int, i: int, j: int) -> bool:
    a, b = sizes(kind)
    one, other = side(instance, state, i, a), side(instance, state, j, b)
    if kind == TAILS:
        move = exchange_tails(
            instance, one, other, travel(instance, one.before, other.after), travel(instance, other.before, one.after)
        )
    else:
        arcs = (
            travel(instance, one.before, other.head),
            travel(instance, other.head, one.after),
            travel(instance, other.before, one.head),
            travel(instance, one.head, other.after),
        )
        move = exchange(instance, a, b, one, other, arcs)
    return move.valid and not is_broken(instance, move.first) and not is_broken(instance, move.second)


@formula
def _in_use(state: Table, cut: int) -> bool:
    return (state[NODE, cut] | state[NODE, cut + 1]) != 0


@formula
def _between(instance: Instance, state: Table, cuts: int, kind: int, key: int) -> tuple[int, int, int]:
    a, b = sizes(kind)
    for attempt in range(PAIRS_TRIED):
        i, j = below(key, 2 * attempt, cuts), below(key, 2 * attempt + 1, cuts)
        exists = state[END, i] != state[END, j] and i + a < state[END, i] and j + b < state[END, j]
        if exists and _in_use(state, i) and _in_use(state, j) and _fits_between(instance, state, kind, i, j):
            return (kind, i, j) if i < j else (4 * b + a, j, i)
    return NONE, 0, 0


@formula
def _within(instance: Instance, state: Table, cuts: int, kind: int, key: int) -> tuple[int, int, int]:
    a, b = sizes(kind)
    least_gap = 2 if kind == REVERSE else 0 if kind == SWAP else 1
    for attempt in range(WALKS_TRIED):
        i, found, j = below(key, attempt, cuts), 0, 0
        stretch = Stretch(string_from(instance, state, i + a + 1, 1), 0)
        for gap in range(least_gap, state[END, i] - i - a - b):
            if gap > 1:
                stretch = lengthened(instance, state, kind, stretch, i + a + gap)
            if not is_broken(instance, rearrange(instance, state, kind, i, gap, stretch).first):
                found += 1
                j = i + a + gap if below(draw(key, attempt), gap, found) == 0 else j
        if found:
            return kind, i, j
    return NONE, 0, 0


@formula
def shake(instance: Instance, state: Table, cuts: int, neighbourhood: int, key: int) -> tuple[int, int, int]:
    """A kind and two cuts, or NONE if no draw was feasible. It never adds a route."""
    operator, within = divmod(neighbourhood, 2)
    if not within:
        return _between(instance, state, cuts, FORWARD if operator == 0 else SWAP if operator == 1 else TAILS, key)
    relocate = FORWARD if key & 1 else BACKWARD
    return _within(instance, state, cuts, relocate if operator == 0 else SWAP if operator == 1 else REVERSE, key)
