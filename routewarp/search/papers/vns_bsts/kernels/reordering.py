"""Moves inside one route that put up to three of its spans in another order or direction.

A team first summarises the route in its `state` table. A move's change of cost then takes constant time, and only a
move that would be the best so far is driven through to see whether it is feasible.
"""

from typing import NamedTuple

from routewarp.kernels.formulas.distance import travel
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import NO_MOVE
from routewarp.kernels.formulas.segments import anchored, depot, is_broken, join, visit
from routewarp.kernels.formulas.summaries import end_rows, load_prefix, load_suffix, store_end
from routewarp.kernels.language.lanes import formula
from routewarp.kernels.language.numbers import int32, int64
from routewarp.kernels.language.tables import Table, load_int64, store_int64

# Rows of `state`. The costs from the depot to each position, driven forward and backward, take two cells each.
NODE, COST_FORWARD, COST_BACKWARD, PREFIX = range(4)


class Span(NamedTuple):
    """The positions from `first` to `last`, which run backward if `first` is the greater."""

    first: int
    last: int


class Reordering(NamedTuple):
    """The route up to position `last_kept`, then the spans, then the route from `resume`. Empty spans come last."""

    last_kept: int
    spans: tuple[Span, Span, Span]
    resume: int


@formula
def no_span() -> Span:
    return Span(0, 0)


@formula
def is_empty(span: Span) -> bool:
    return span.first == 0


@formula
def backward(span: Span) -> Span:
    return Span(span.last, span.first)


@formula
def _positions(span: Span) -> range:
    step = 1 if span.first <= span.last else -1
    return range(span.first, span.first if is_empty(span) else span.last + step, step)


@formula
def state_rows(instance: Instance) -> int:
    return PREFIX + 2 * end_rows(instance)


@formula
def summarise_route(instance: Instance, state: Table, end: int) -> None:
    """Of the route in row NODE, which has the depot at 0 and at `end`."""
    prefix, cost_forward, cost_backward = depot(instance), int64(0), int64(0)
    for position in range(end):
        node, following = state[NODE, position], state[NODE, position + 1]
        prefix, arc = anchored(instance, prefix), travel(instance, node, following)
        store_end(instance, state, PREFIX, position, prefix, True)
        prefix = join(instance, prefix, arc, visit(instance, following))
        cost_forward += arc.cost
        cost_backward += travel(instance, following, node).cost
        store_int64(state, COST_FORWARD, 2 * (position + 1), cost_forward)
        store_int64(state, COST_BACKWARD, 2 * (position + 1), cost_backward)
    suffix = depot(instance)
    for position in range(end, 0, -1):
        before, node = state[NODE, position - 1], state[NODE, position]
        store_end(instance, state, PREFIX + end_rows(instance), position, suffix, False)
        suffix = join(instance, visit(instance, before), travel(instance, before, node), suffix)


@formula
def _cost_of(state: Table, span: Span) -> int:
    if span.first <= span.last:
        return load_int64(state, COST_FORWARD, 2 * span.last) - load_int64(state, COST_FORWARD, 2 * span.first)
    return load_int64(state, COST_BACKWARD, 2 * span.first) - load_int64(state, COST_BACKWARD, 2 * span.last)


@formula
def _drive_on(instance: Instance, state: Table, cost: int, node: int, span: Span) -> tuple[int, int]:
    """From a node through a span: the cost so far, and the node reached."""
    if is_empty(span):
        return cost, node
    entering = travel(instance, node, state[NODE, span.first])
    return cost + entering.cost + _cost_of(state, span), state[NODE, span.last]


@formula
def cost_change(instance: Instance, state: Table, move: Reordering) -> int:
    """Cut to 32 bits."""
    cost, node = _drive_on(instance, state, int64(0), state[NODE, move.last_kept], move.spans[0])
    cost, node = _drive_on(instance, state, cost, node, move.spans[1])
    cost, node = _drive_on(instance, state, cost, node, move.spans[2])
    cost += travel(instance, node, state[NODE, move.resume]).cost
    change = cost - _cost_of(state, Span(move.last_kept, move.resume))
    return int32(min(max(change, -NO_MOVE), NO_MOVE))


@formula
def is_feasible(instance: Instance, state: Table, move: Reordering) -> bool:
    route, last = load_prefix(instance, state, PREFIX, move.last_kept), state[NODE, move.last_kept]
    for span in move.spans:
        for position in _positions(span):
            node = state[NODE, position]
            route = join(instance, route, travel(instance, last, node), visit(instance, node))
            if is_broken(instance, route):
                return False
            last = node
    suffix = load_suffix(instance, state, PREFIX + end_rows(instance), move.resume)
    return not is_broken(instance, join(instance, route, travel(instance, last, state[NODE, move.resume]), suffix))


@formula
def write_reordered(state: Table, end: int, move: Reordering, routes: Table, route: int) -> None:
    for position in range(move.last_kept + 1):
        routes[route, position] = state[NODE, position]
    column = move.last_kept + 1
    for span in move.spans:
        for position in _positions(span):
            routes[route, column] = state[NODE, position]
            column += 1
    for position in range(move.resume, end + 1):
        routes[route, column + position - move.resume] = state[NODE, position]
