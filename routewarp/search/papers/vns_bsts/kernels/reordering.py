"""Moves inside one route that put up to three of its spans in another order or direction.

A team first surveys the route into its scratch. A move's change of cost then takes constant time, and only a move
that would be the best so far is driven through to see whether it is feasible.
"""

from typing import NamedTuple

from routewarp.kernels.formulas.distance import travel
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.segments import anchored, depot, is_broken, join, visit
from routewarp.kernels.formulas.summaries import end_rows, load_prefix, load_suffix, store_end
from routewarp.kernels.language.lanes import formula
from routewarp.kernels.language.numbers import int64
from routewarp.kernels.language.tables import Table, load_int64, store_int64

# Rows of a survey. The costs from the depot to each position, driven forward and backward, take two cells each.
NODE, COST_ALONG, COST_AGAINST, PREFIX = range(4)
NOTHING = (0, 0)


class Reordering(NamedTuple):
    """The route up to `keep`, then the spans, then the route from `resume`. A span is its first and last position."""

    keep: int
    spans: tuple[tuple[int, int], tuple[int, int], tuple[int, int]]
    resume: int


@formula
def survey_rows(instance: Instance) -> int:
    return PREFIX + 2 * end_rows(instance)


@formula
def survey(instance: Instance, state: Table, end: int) -> None:
    """Of the route in row NODE, which has the depot at 0 and at `end`."""
    prefix, suffix, forward, backward = depot(instance), depot(instance), int64(0), int64(0)
    for position in range(end):
        node, following, mirrored = state[NODE, position], state[NODE, position + 1], end - position
        prefix, arc = anchored(prefix), travel(instance, node, following)
        store_end(instance, state, PREFIX, position, prefix, True)
        prefix = join(instance, prefix, arc, visit(instance, following))
        forward, backward = forward + arc.cost, backward + travel(instance, following, node).cost
        store_int64(state, COST_ALONG, 2 * position + 2, forward)
        store_int64(state, COST_AGAINST, 2 * position + 2, backward)
        store_end(instance, state, PREFIX + end_rows(instance), mirrored, suffix, False)
        before = state[NODE, mirrored - 1]
        suffix = join(instance, visit(instance, before), travel(instance, before, state[NODE, mirrored]), suffix)


@formula
def driven(state: Table, first: int, last: int) -> int:
    """The cost from one position to another, along the route or against it."""
    if first <= last:
        return load_int64(state, COST_ALONG, 2 * last) - load_int64(state, COST_ALONG, 2 * first)
    return load_int64(state, COST_AGAINST, 2 * first) - load_int64(state, COST_AGAINST, 2 * last)


@formula
def _extended(instance: Instance, state: Table, cost: int, node: int, span: tuple[int, int]) -> tuple[int, int]:
    if span[0] == 0:
        return cost, node
    return cost + travel(instance, node, state[NODE, span[0]]).cost + driven(state, span[0], span[1]), state[
        NODE, span[1]
    ]


@formula
def cost_change(instance: Instance, state: Table, move: Reordering) -> int:
    cost, node = _extended(instance, state, 0, state[NODE, move.keep], move.spans[0])
    cost, node = _extended(instance, state, cost, node, move.spans[1])
    cost, node = _extended(instance, state, cost, node, move.spans[2])
    return cost + travel(instance, node, state[NODE, move.resume]).cost - driven(state, move.keep, move.resume)


@formula
def positions(span: tuple[int, int]) -> range:
    step = 1 if span[0] <= span[1] else -1
    return range(span[0], span[1] + step if span[0] else 0, step)


@formula
def is_feasible(instance: Instance, state: Table, move: Reordering) -> bool:
    route, last = load_prefix(instance, state, PREFIX, move.keep), state[NODE, move.keep]
    for span in move.spans:
        for position in positions(span):
            node = state[NODE, position]
            route, last = join(instance, route, travel(instance, last, node), visit(instance, node)), node
            if is_broken(instance, route):
                return False
    suffix = load_suffix(instance, state, PREFIX + end_rows(instance), move.resume)
    return not is_broken(instance, join(instance, route, travel(instance, last, state[NODE, move.resume]), suffix))


@formula
def write_reordered(state: Table, end: int, move: Reordering, routes: Table, route: int) -> None:
    length = move.keep
    for position in range(length + 1):
        routes[route, position] = state[NODE, position]
    for span in move.spans:
        for position in positions(span):
            length += 1
            routes[route, length] = state[NODE, position]
    for position in range(move.resume, end + 1):
        routes[route, length + 1 + position - move.resume] = state[NODE, position]
