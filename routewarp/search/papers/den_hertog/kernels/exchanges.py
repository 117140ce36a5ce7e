"""A move of the five neighbourhoods, as an exchange of two segments of a packed row: its arcs, and its feasibility."""

from collections.abc import Callable
from typing import NamedTuple

from routewarp.kernels.formulas.distance import travel
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.prices import Prices, penalty
from routewarp.kernels.formulas.segments import join, visit
from routewarp.kernels.language.lanes import Lanes, formula
from routewarp.kernels.language.tables import Table
from routewarp.kernels.sweep.packed import END, NODE, prefix_to, suffix_from

# Called as `measure(instance, state, origin, target)` on two positions: the cost of their arc, or its hash.
Measure = Callable[[Instance, Table, int, int], int]


class SegmentExchange(NamedTuple):
    """The nodes after the first cut trade places with those after the second, which is later. Either may be none."""

    first_cut: Lanes
    first_size: Lanes
    second_cut: Lanes
    second_size: Lanes
    reverses: Lanes  # If 1, both sizes are 0, and the nodes between the cuts turn round.


@formula
def old_position(move: SegmentExchange, position: Lanes) -> Lanes:
    """Where the node was that the move puts at a position. It has no branch, so it takes numpy arrays too."""
    first_cut, first_size, second_cut, second_size, reverses = move
    # The row now has the second segment, then what lay between the two, and then the first.
    second_end = first_cut + second_size
    first_end = second_cut + second_size
    between_end = first_end - first_size
    in_second = (first_cut < position) & (position <= second_end)
    in_between = (second_end < position) & (position <= between_end)
    in_first = (between_end < position) & (position <= first_end)
    mirrored = first_cut + 1 + second_cut - position
    return (
        position
        + in_second * (second_cut - first_cut)
        + in_between * (first_size - second_size + reverses * (mirrored - position))
        + in_first * (first_cut - between_end)
    )


@formula
def _links(instance: Instance, state: Table, measure: Measure, before: int, cut: int, size: int, after: int) -> int:
    """Of the arcs that hang the `size` nodes after `cut` between two positions."""
    if size == 0:
        return measure(instance, state, before, after)
    return measure(instance, state, before, cut + 1) + measure(instance, state, cut + size, after)


@formula
def change_at_cuts(instance: Instance, state: Table, measure: Measure, move: SegmentExchange) -> int:
    """The arcs that a move adds less those that it drops, but for those that it reverses."""
    first_cut, first_size, second_cut, second_size, reverses = move
    after_first, after_second = first_cut + first_size + 1, second_cut + second_size + 1
    dropped = _links(instance, state, measure, first_cut, first_cut, first_size, after_first)
    dropped += _links(instance, state, measure, second_cut, second_cut, second_size, after_second)
    if reverses:
        added = measure(instance, state, first_cut, second_cut) + measure(instance, state, after_first, after_second)
    else:
        added = _links(instance, state, measure, first_cut, second_cut, second_size, after_first)
        added += _links(instance, state, measure, second_cut, first_cut, first_size, after_second)
    return added - dropped


@formula
def _is_between_tours(state: Table, move: SegmentExchange) -> bool:
    return state[END, move.first_cut] != state[END, move.second_cut]


@formula
def _is_whole_tour(state: Table, cut: int, size: int) -> bool:
    return (state[NODE, cut] | state[NODE, cut + size + 1]) == 0


@formula
def empties_tour(state: Table, move: SegmentExchange) -> bool:
    first = move.second_size == 0 and _is_whole_tour(state, move.first_cut, move.first_size)
    second = move.first_size == 0 and _is_whole_tour(state, move.second_cut, move.second_size)
    return _is_between_tours(state, move) and (first or second)


@formula
def _keeps_rules(
    instance: Instance, state: Table, prices: Prices, move: SegmentExchange, cut: int, moved: range, resume: int
) -> bool:
    """Of the old tour up to `cut`, the nodes at the new positions `moved`, and the old tour from `resume`."""
    tour, last = prefix_to(instance, state, cut), state[NODE, cut]
    for position in moved:
        node = state[NODE, old_position(move, position)]
        tour = join(instance, tour, travel(instance, last, node), visit(instance, node))
        if tour.times.warp > 0:
            return False
        last = node
    tour = join(instance, tour, travel(instance, last, state[NODE, resume]), suffix_from(instance, state, resume))
    return penalty(instance, prices, tour) == 0


@formula
def is_feasible(instance: Instance, state: Table, prices: Prices, move: SegmentExchange) -> bool:
    first_cut, first_size, second_cut, second_size, _ = move
    after_first, after_second = first_cut + first_size + 1, second_cut + second_size + 1
    if not _is_between_tours(state, move):
        return _keeps_rules(instance, state, prices, move, first_cut, range(first_cut + 1, after_second), after_second)
    into_first = range(first_cut + 1, first_cut + second_size + 1)
    if not _keeps_rules(instance, state, prices, move, first_cut, into_first, after_first):
        return False
    into_second = range(after_second - first_size, after_second)
    return _keeps_rules(instance, state, prices, move, second_cut, into_second, after_second)
