"""Every move's formula: which summaries it joins, and which arcs it adds and drops.

A move is a kind and two cuts i < j. Most kinds exchange the string of `a` nodes after i with that of `b` nodes after j,
and are numbered `4a + b`: relocate is (1, 0) or (0, 1), swap is (1, 1), and or-opt is (2, 0), (3, 0) and their mirrors.
"""

from typing import NamedTuple

from routewarp.kernels.formulas.distance import Arc, travel
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import MOST_REVERSAL
from routewarp.kernels.formulas.segments import Segment, join, spliced
from routewarp.kernels.language.lanes import Lanes, formula, larger, smaller
from routewarp.kernels.language.tables import Table
from routewarp.kernels.sweep.packed import END, NODE, ROUTE_PRICE, bridge, prefix_to, string_from, suffix_from

TAILS = 0  # 2-opt*: two routes exchange all that follows the cuts.
BACKWARD, FORWARD = 1, 4  # Relocate: the node after j goes back to i, or the node after i goes on to j.
SWAP = 5
REVERSE = 16  # 2-opt: the stretch between the cuts is driven the other way.
ADD_RELOAD = 17
DROP_RELOAD = 18
INSERT = 19  # Node j enters at cut i.
KIND_BITS = 5


@formula
def sizes(kind: int) -> tuple[int, int]:
    return (kind >> 2, kind & 3) if kind < REVERSE else (0, 0)


class Outcome(NamedTuple):
    valid: Lanes
    cost: Lanes  # The change in arcs.
    refund: Lanes  # The route_price of the routes that it rebuilds.
    empties: Lanes
    first: Segment
    second: Segment  # Only of a move between routes.


class Side(NamedTuple):
    """One route's part in a move between routes: what stays before and after, and the string that leaves."""

    prefix: Segment
    string: Segment
    suffix: Segment
    closing: Arc  # From the prefix straight to the suffix.
    dropped: Lanes
    route_price: Lanes
    before: Lanes
    head: Lanes
    after: Lanes


@formula
def side(instance: Instance, state: Table, cut: Lanes, size: int) -> Side:
    dropped = bridge(state, cut, 0).cost
    if size > 0:
        dropped = dropped + bridge(state, cut + size, 0).cost
    return Side(
        prefix_to(instance, state, cut),
        string_from(instance, state, cut + 1, max(size, 1)),
        suffix_from(instance, state, cut + size + 1),
        bridge(state, cut, size),
        dropped,
        state[ROUTE_PRICE, cut],
        state[NODE, cut],
        state[NODE, cut + 1],
        state[NODE, cut + size + 1],
    )


@formula
def _receive(
    instance: Instance, own: Side, entering: Arc, other: Side, size: int, leaving: Arc
) -> tuple[Segment, Lanes]:
    if size == 0:
        return join(instance, own.prefix, own.closing, own.suffix), own.closing.cost
    return spliced(instance, own.prefix, entering, other.string, leaving, own.suffix), entering.cost + leaving.cost


@formula
def exchange(instance: Instance, a: int, b: int, one: Side, other: Side, arcs: tuple[Arc, Arc, Arc, Arc]) -> Outcome:
    """`arcs` lead into and out of the string that `one` receives, then the one that `other` receives."""
    first, first_cost = _receive(instance, one, arcs[0], other, b, arcs[1])
    second, second_cost = _receive(instance, other, arcs[2], one, a, arcs[3])
    rest_of_one, rest_of_other = one.before | one.after, other.before | other.after
    valid = (rest_of_one | rest_of_other) != 0
    if (
        instance.has_reloads_or_batches
    ):  # A reload on its own stays in its route, or a route could be left with nothing else.
        valid = valid & ((one.head != instance.reload) | (a != 1)) & ((other.head != instance.reload) | (b != 1))
    empties = ((rest_of_one | b) == 0) | ((rest_of_other | a) == 0)
    cost = first_cost + second_cost - one.dropped - other.dropped
    return Outcome(valid, cost, one.route_price + other.route_price, empties, first, second)


@formula
def exchange_tails(instance: Instance, one: Side, other: Side, to_other: Arc, to_one: Arc) -> Outcome:
    return Outcome(
        ((one.before | other.before) != 0) & ((one.after | other.after) != 0),
        to_other.cost + to_one.cost - one.dropped - other.dropped,
        one.route_price + other.route_price,
        ((one.before | other.after) == 0) | ((other.before | one.after) == 0),
        join(instance, one.prefix, to_other, other.suffix),
        join(instance, other.prefix, to_one, one.suffix),
    )


class Stretch(NamedTuple):
    """What lies between the two strings of a move inside a route."""

    summary: Segment
    cost: Lanes  # What reversing it adds.


@formula
def lengthened(instance: Instance, state: Table, kind: int, stretch: Stretch, j: Lanes) -> Stretch:
    """The stretch with position j added. Growing it as j walks along keeps each move at constant time."""
    node, onward = string_from(instance, state, j, 1), bridge(state, j - 1, 0)
    if kind != REVERSE:
        return Stretch(join(instance, stretch.summary, onward, node), stretch.cost)
    back = travel(instance, state[NODE, j], state[NODE, j - 1])
    cost = smaller(larger(stretch.cost + back.cost - onward.cost, -MOST_REVERSAL), MOST_REVERSAL)
    return Stretch(join(instance, node, back, stretch.summary), cost)


class _Draft(NamedTuple):
    route: Segment
    last: Lanes
    cost: Lanes


@formula
def _append(instance: Instance, draft: _Draft, first: Lanes, piece: Segment, last: Lanes, dropped: Lanes) -> _Draft:
    arc = travel(instance, draft.last, first)
    return _Draft(join(instance, draft.route, arc, piece), last, draft.cost + arc.cost - dropped)


@formula
def rearrange(instance: Instance, state: Table, kind: int, i: Lanes, gap: int, stretch: Stretch) -> Outcome:
    """Inside one route: prefix, second string, stretch of `gap` nodes, first string, suffix."""
    a, b = sizes(kind)
    j = i + (a + gap)
    draft = _Draft(prefix_to(instance, state, i), state[NODE, i], stretch.cost)
    if b > 0:
        string = string_from(instance, state, j + 1, b)
        draft = _append(instance, draft, state[NODE, j + 1], string, state[NODE, j + b], bridge(state, j, 0).cost)
    if gap > 0:
        first, last = state[NODE, i + (a + 1)], state[NODE, j]
        if kind == REVERSE:
            first, last = last, first
        draft = _append(instance, draft, first, stretch.summary, last, bridge(state, i + a, 0).cost)
    if a > 0:
        string = string_from(instance, state, i + 1, a)
        draft = _append(instance, draft, state[NODE, i + 1], string, state[NODE, i + a], bridge(state, i, 0).cost)
    after = j + (b + 1)
    suffix = suffix_from(instance, state, after)
    draft = _append(instance, draft, state[NODE, after], suffix, draft.last, bridge(state, j + b, 0).cost)
    return Outcome(j + b < state[END, i], draft.cost, state[ROUTE_PRICE, i], draft.last < 0, draft.route, draft.route)


@formula
def insert(instance: Instance, state: Table, cut: Lanes, entering: Arc, piece: Segment, leaving: Arc) -> Outcome:
    host = side(instance, state, cut, 0)
    route = spliced(instance, host.prefix, entering, piece, leaving, host.suffix)
    cost = entering.cost + leaving.cost - host.dropped
    return Outcome(cut < state[END, cut], cost, host.route_price, host.before < 0, route, route)


@formula
def drop_reload(instance: Instance, state: Table, cut: Lanes) -> Outcome:
    host = side(instance, state, cut, 1)
    route = join(instance, host.prefix, host.closing, host.suffix)
    cost = host.closing.cost - host.dropped
    return Outcome(host.head == instance.reload, cost, host.route_price, host.before < 0, route, route)
