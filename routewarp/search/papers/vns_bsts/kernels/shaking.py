"""A random feasible move from one of six neighbourhoods: relocate, swap and 2-opt, between routes and inside one."""

from typing import NamedTuple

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


class Move(NamedTuple):
    """As in `sweep/moves.py`. Its kind is NONE where there is no move."""

    kind: int
    first_cut: int
    second_cut: int


@formula
def _fits_between(instance: Instance, state: Table, kind: int, i: int, j: int) -> bool:
    first_size, second_size = sizes(kind)
    one, other = side(instance, state, i, first_size), side(instance, state, j, second_size)
    if kind == TAILS:
        to_other, to_one = travel(instance, one.before, other.after), travel(instance, other.before, one.after)
        outcome = exchange_tails(instance, one, other, to_other, to_one)
    else:
        arcs = (
            travel(instance, one.before, other.head),
            travel(instance, other.head, one.after),
            travel(instance, other.before, one.head),
            travel(instance, one.head, other.after),
        )
        outcome = exchange(instance, first_size, second_size, one, other, arcs)
    return outcome.valid and not is_broken(instance, outcome.first) and not is_broken(instance, outcome.second)


@formula
def _in_use(state: Table, cut: int) -> bool:
    return (state[NODE, cut] | state[NODE, cut + 1]) != 0


@formula
def _between_routes(instance: Instance, state: Table, cuts: int, kind: int, key: int) -> Move:
    first_size, second_size = sizes(kind)
    for attempt in range(PAIRS_TRIED):
        i, j = below(key, 2 * attempt, cuts), below(key, 2 * attempt + 1, cuts)
        exists = state[END, i] != state[END, j] and i + first_size < state[END, i] and j + second_size < state[END, j]
        if exists and _in_use(state, i) and _in_use(state, j) and _fits_between(instance, state, kind, i, j):
            return Move(kind, i, j) if i < j else Move(BACKWARD if kind == FORWARD else kind, j, i)
    return Move(NONE, 0, 0)


@formula
def _inside_route(instance: Instance, state: Table, cuts: int, kind: int, key: int) -> Move:
    first_size, second_size = sizes(kind)
    least_gap = 2 if kind == REVERSE else 0 if kind == SWAP else 1
    for attempt in range(WALKS_TRIED):
        i, j, feasible_moves = below(key, attempt, cuts), 0, 0
        first_end = i + first_size
        stretch = Stretch(string_from(instance, state, first_end + 1, 1), 0)
        for gap in range(least_gap, state[END, i] - first_end - second_size):
            if gap > 1:
                stretch = lengthened(instance, state, kind, stretch, first_end + gap)
            if not is_broken(instance, rearrange(instance, state, kind, i, gap, stretch).first):
                feasible_moves += 1
                if below(draw(key, attempt), gap, feasible_moves) == 0:  # So that all so far have equal odds.
                    j = first_end + gap
        if feasible_moves:
            return Move(kind, i, j)
    return Move(NONE, 0, 0)


@formula
def shake(instance: Instance, state: Table, cuts: int, neighbourhood: int, key: int) -> Move:
    """Of kind NONE if no draw was feasible. It never adds a route."""
    operator, is_inside_route = divmod(neighbourhood, 2)
    if is_inside_route:
        relocate = FORWARD if key & 1 else BACKWARD
        return _inside_route(instance, state, cuts, (relocate, SWAP, REVERSE)[operator], key)
    return _between_routes(instance, state, cuts, (FORWARD, SWAP, TAILS)[operator], key)
