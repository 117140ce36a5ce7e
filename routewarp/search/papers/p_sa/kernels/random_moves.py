"""The moves of section 4.2 on linked routes: shaped, priced, checked and made, one at a time.

Each exchanges two strings of consecutive customers. Between routes one may be empty, as in or-opt and shift, or both
may be tails, as in 2-opt*. Inside a route, a string trades places with the customers that it passes over.
"""

from typing import NamedTuple

from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.segments import anchored, is_broken, join, visit
from routewarp.kernels.language.lanes import formula
from routewarp.kernels.language.random_numbers import high_bits
from routewarp.kernels.language.tables import Table
from routewarp.search.papers.p_sa.kernels.linked_routes import (
    ARC_COST,
    NEXT,
    NODE,
    POSITION,
    PREVIOUS,
    ROUTE,
    ROUTE_SIZE,
    arc_between,
    link,
    prefix_to,
    suffix_after,
    summarise_after,
)

OR_OPT, TWO_OPT_STAR, INTERCHANGE, SWAP_OR_SHIFT = range(4)


class String(NamedTuple):
    """`size` slots from `first` to `last`, between the slots `before` and `after`. If empty, `last` is `before`."""

    before: int
    first: int
    last: int
    after: int
    size: int


class Exchange(NamedTuple):
    """Inside a route, `other` directly follows `one`. If `one` is empty there is no move."""

    one: String
    other: String


@formula
def is_inside_route(move: Exchange) -> bool:
    return move.one.last == move.other.before


@formula
def _customers_after(state: Table, slot: int) -> int:
    return state[ROUTE_SIZE, state[ROUTE, slot]] - state[POSITION, slot]


@formula
def _string(state: Table, before: int, last: int, size: int) -> String:
    return String(before, state[NEXT, before], last, state[NEXT, last], size)


@formula
def _short_string(state: Table, before: int, wanted: int) -> String:
    """Of up to three customers, and cut short at the end of the route."""
    size = min(wanted, _customers_after(state, before))
    first = state[NEXT, before]
    second = state[NEXT, first]
    third = state[NEXT, second]
    # A choice, and not a loop: sizes are random, so a CPU would mispredict its end.
    return _string(state, before, (before, first, second, third)[size], size)


@formula
def _tail(state: Table, before: int) -> String:
    return _string(state, before, state[PREVIOUS, state[ROUTE, before]], _customers_after(state, before))


@formula
def _string_sizes(kind: int, bits: int) -> tuple[int, int]:
    """Of the string that goes, and of the one that comes back from another route."""
    coin, other_coin = bits >> 2 & 1, bits >> 3 & 1
    if kind == OR_OPT:
        return 1 + (high_bits(bits, 16) * 3 >> 16), 0
    if kind == INTERCHANGE:
        return 1 + coin, 1 + other_coin
    return 1, other_coin


@formula
def move_at(state: Table, slot: int, target: int, bits: int) -> Exchange:
    """A move of a random kind that puts `slot` after the slot `target`."""
    kind, before = bits & 3, state[PREVIOUS, slot]
    size, size_back = _string_sizes(kind, bits)
    moved = _short_string(state, before, size)
    if state[ROUTE, before] != state[ROUTE, target]:
        if kind == TWO_OPT_STAR:
            return Exchange(_tail(state, before), _tail(state, target))
        return Exchange(moved, _short_string(state, target, size_back))
    ahead = state[POSITION, target] - state[POSITION, before]
    if ahead > moved.size:
        return Exchange(moved, _string(state, moved.last, target, ahead - moved.size))
    return Exchange(_string(state, target, before, max(-ahead, 0)), moved)


@formula
def _cost(instance: Instance, state: Table, origin: int, target: int) -> int:
    return arc_between(instance, state, origin, target).cost


@formula
def _change_by_replacing(instance: Instance, state: Table, old: String, new: String) -> int:
    dropped = state[ARC_COST, old.before] + (state[ARC_COST, old.last] if old.size else 0)
    entering = _cost(instance, state, old.before, new.first) if new.size else 0
    leaving = _cost(instance, state, new.last if new.size else old.before, old.after)
    return entering + leaving - dropped


@formula
def arc_change(instance: Instance, state: Table, move: Exchange) -> int:
    one, other = move
    if not is_inside_route(move):
        return _change_by_replacing(instance, state, one, other) + _change_by_replacing(instance, state, other, one)
    added = (
        _cost(instance, state, one.before, other.first)
        + _cost(instance, state, other.last, one.first)
        + _cost(instance, state, one.last, other.after)
    )
    return added - state[ARC_COST, one.before] - state[ARC_COST, one.last] - state[ARC_COST, other.last]


@formula
def _keeps_rules(instance: Instance, state: Table, start: int, strings: tuple[String, ...], end: int) -> bool:
    """Of the route up to the slot `start`, through the strings, and on with what follows the slot `end`."""
    route, last = prefix_to(instance, state, start), start
    for string in strings:
        slot = string.first
        for _ in range(string.size):
            arc = arc_between(instance, state, last, slot)
            route = anchored(instance, join(instance, route, arc, visit(instance, state[NODE, slot])))
            if route.times.warp > 0:
                return False
            last, slot = slot, state[NEXT, slot]
    arc = arc_between(instance, state, last, state[NEXT, end])
    return not is_broken(instance, join(instance, route, arc, suffix_after(instance, state, end)))


@formula
def is_feasible(instance: Instance, state: Table, move: Exchange) -> bool:
    one, other = move
    if is_inside_route(move):
        return _keeps_rules(instance, state, one.before, (other, one), other.last)
    if not _keeps_rules(instance, state, other.before, (one,), other.last):
        return False
    return _keeps_rules(instance, state, one.before, (other,), one.last)


@formula
def _relink(instance: Instance, state: Table, start: int, strings: tuple[String, ...], resume: int) -> None:
    """The route goes from the slot `start` through the strings to the slot `resume`."""
    last = start
    for string in strings:
        if string.size:
            link(instance, state, last, string.first)
            last = string.last
    link(instance, state, last, resume)
    summarise_after(instance, state, start)


@formula
def make_move(instance: Instance, state: Table, move: Exchange) -> None:
    one, other = move
    if is_inside_route(move):
        _relink(instance, state, one.before, (other, one), other.after)
    else:
        _relink(instance, state, one.before, (other,), one.after)
        _relink(instance, state, other.before, (one,), other.after)
