"""The candidates of Qiu et al. (2018): items, five moves on them, and batch combination.

A route is a row of a table: its length, and then its batches. A span is the positions from `first` up to `stop`.
"""

from typing import NamedTuple

from routewarp.kernels.formulas.distance import travel
from routewarp.kernels.formulas.instance import DELIVERY, LOAD_ROWS, PICKUP, SITE, Instance
from routewarp.kernels.language.lanes import formula
from routewarp.kernels.language.numbers import int64, wrapped
from routewarp.kernels.language.random_numbers import below
from routewarp.kernels.language.tables import Table

INTRA_SWAP, INTRA_REVERSE, REASSIGNMENT, INTER_SWAP, TAIL_SWAP = range(5)
NO_KIND = -1
LENGTH = 0
ONE = 1 << 10  # In the fixed point of shares and of excess.


class Span(NamedTuple):
    route: int
    first: int
    stop: int


class Candidate(NamedTuple):
    """Its spans trade places, or inside a route they may bound what is reversed. Of a reassignment, one is empty."""

    kind: int
    one: Span
    other: Span


@formula
def is_inside_route(kind: int) -> bool:
    return kind < REASSIGNMENT


@formula
def site_at(instance: Instance, routes: Table, route: int, position: int) -> int:
    """The customer there, or 0 for the depot at either end."""
    return instance.nodes[SITE, routes[route, position]] if 0 < position <= routes[route, LENGTH] else 0


@formula
def create_item(instance: Instance, routes: Table, route: int, position: int, key: int, whole_stop_share: int) -> Span:
    """Adjacent batches of one stop, among them the one at `position`: the whole stop, or a random part of it."""
    site = site_at(instance, routes, route, position)
    first, stop = position, position + 1
    if site == 0:
        return Span(route, first, stop)
    while site_at(instance, routes, route, first - 1) == site:
        first -= 1
    while site_at(instance, routes, route, stop) == site:
        stop += 1
    if below(key, 0, ONE) < whole_stop_share:
        return Span(route, first, stop)
    earlier, later = below(key, 1, position - first + 1), below(key, 2, stop - position)
    return Span(route, position - earlier, position + 1 + later)


@formula
def copy_span(source: Table, span: Span, drafts: Table, row: int, length: int) -> int:
    """Append to a draft of this length, and return its new length."""
    for position in range(span.first, span.stop):
        drafts[row, length + 1 + position - span.first] = source[span.route, position]
    return length + span.stop - span.first


@formula
def draft_route(routes: Table, kind: int, own: Span, other: Span, drafts: Table, row: int) -> None:
    """The route of `own` after the move. Inside a route, `own` comes before `other`."""
    route = own.route
    resume = other.stop if is_inside_route(kind) else own.stop
    length = copy_span(routes, Span(route, 1, own.first), drafts, row, 0)
    if kind == INTRA_REVERSE:
        for position in range(other.stop - 1, own.first - 1, -1):
            length += 1
            drafts[row, length] = routes[route, position]
    else:
        length = copy_span(routes, other, drafts, row, length)
    if kind == INTRA_SWAP:
        length = copy_span(routes, Span(route, own.stop, other.first), drafts, row, length)
        length = copy_span(routes, own, drafts, row, length)
    drafts[row, LENGTH] = copy_span(routes, Span(route, resume, routes[route, LENGTH] + 1), drafts, row, length)


@formula
def _may_repeat_a_stop(instance: Instance, drafts: Table, row: int) -> bool:
    """A bit for each customer, modulo 32, clears most routes in one pass."""
    seen, last_site, repeats = 0, 0, False
    for position in range(1, drafts[row, LENGTH] + 1):
        site = instance.nodes[SITE, drafts[row, position]]
        bit = wrapped(1 << (site & 31))
        repeats |= (site != last_site) & (seen & bit != 0)
        seen, last_site = seen | bit, site
    return repeats


@formula
def combine_batches(instance: Instance, drafts: Table, row: int, combined: int) -> bool:
    """Write the route to the row `combined` with one stop for each customer, its first. False if there is no need."""
    if not _may_repeat_a_stop(instance, drafts, row):
        return False
    for position in range(1, drafts[row, LENGTH] + 1):
        node, behind = drafts[row, position], position - 1
        while behind > 0 and instance.nodes[SITE, drafts[combined, behind]] != instance.nodes[SITE, node]:
            behind -= 1
        if behind == 0:  # The customer's first batch stays at the end.
            behind = position - 1
        for later in range(position, behind + 1, -1):
            drafts[combined, later] = drafts[combined, later - 1]
        drafts[combined, behind + 1] = node
    drafts[combined, LENGTH] = drafts[row, LENGTH]
    return True


@formula
def route_cost(instance: Instance, routes: Table, route: int) -> int:
    cost, last = int64(0), 0
    for position in range(1, routes[route, LENGTH] + 1):
        node = routes[route, position]
        cost += travel(instance, last, node).cost
        last = node
    return cost + travel(instance, last, 0).cost


@formula
def route_excess(instance: Instance, routes: Table, route: int, edge_weight: int, overload_weight: int) -> int:
    """A(r): each overloaded leg counts `edge_weight`, and `overload_weight` more for each full vehicle it is over."""
    length, excess = routes[route, LENGTH], 0
    for k in range(len(instance.capacity)):
        deliveries, pickups = DELIVERY + LOAD_ROWS * k, PICKUP + LOAD_ROWS * k
        overload = -instance.capacity[k]
        for position in range(1, length + 1):
            overload += instance.nodes[deliveries, routes[route, position]]
        overloaded_legs, total_overload, last_site = int64(0), int64(0), 0
        for position in range(1, length + 2):
            node = routes[route, position] if position <= length else 0
            site = instance.nodes[SITE, node]
            overloaded = 1 if (site != last_site) & (overload > 0) else 0
            overloaded_legs += overloaded
            total_overload += overloaded * overload
            overload += instance.nodes[pickups, node] - instance.nodes[deliveries, node]
            last_site = site
        if overloaded_legs > 0:
            by_amount = total_overload * overload_weight // max(instance.capacity[k], 1)
            excess += max(overloaded_legs * edge_weight + by_amount, 1)
    return excess
