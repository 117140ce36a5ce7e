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
LENGTH = 0
WHOLE = 1 << 10  # Stands for 1 in shares and in excess.


class Span(NamedTuple):
    route: int
    first: int
    stop: int


class Candidate(NamedTuple):
    kind: int
    one: Span
    other: Span


@formula
def site_at(instance: Instance, routes: Table, route: int, position: int) -> int:
    return instance.nodes[SITE, routes[route, position]] if 0 < position <= routes[route, LENGTH] else 0


@formula
def create_item(instance: Instance, routes: Table, route: int, position: int, key: int, whole_share: int) -> Span:
    """Adjacent batches of one stop, among them the one at `position`: the whole stop, or a random part of it."""
    site, first, stop = site_at(instance, routes, route, position), position, position + 1
    if site == 0:
        return Span(route, first, stop)
    while site_at(instance, routes, route, first - 1) == site:
        first -= 1
    while site_at(instance, routes, route, stop) == site:
        stop += 1
    if below(key, 0, WHOLE) < whole_share:
        return Span(route, first, stop)
    return Span(route, position - below(key, 1, position - first + 1), position + 1 + below(key, 2, stop - position))


@formula
def copy_span(source: Table, span: Span, drafts: Table, row: int, length: int) -> int:
    """Append to a draft of this length, and return its new length."""
    for position in range(span.first, span.stop):
        drafts[row, length + 1 + position - span.first] = source[span.route, position]
    return length + span.stop - span.first


@formula
def draft_route(routes: Table, kind: int, own: Span, other: Span, drafts: Table, row: int) -> None:
    """The route of `own` after the move. Inside a route, `own` comes before `other`."""
    route, resume = own.route, other.stop if kind < REASSIGNMENT else own.stop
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
def combine_batches(instance: Instance, drafts: Table, row: int, combined: int) -> bool:
    """If a customer has several stops, write the route with its later batches behind its first ones, and say so."""
    length, seen, last, repeats = drafts[row, LENGTH], 0, 0, False
    for position in range(1, length + 1):  # A bit for each site, modulo 32, clears most routes in one pass.
        site = instance.nodes[SITE, drafts[row, position]]
        repeats |= (site != last) & ((seen >> (site & 31)) & 1 > 0)
        seen, last = seen | wrapped(1 << (site & 31)), site
    if not repeats:
        return False
    for position in range(1, length + 1):
        node, behind = drafts[row, position], position - 1
        while behind > 0 and instance.nodes[SITE, drafts[combined, behind]] != instance.nodes[SITE, node]:
            behind -= 1
        behind = behind if behind > 0 else position - 1
        for later in range(position, behind + 1, -1):
            drafts[combined, later] = drafts[combined, later - 1]
        drafts[combined, behind + 1] = node
    drafts[combined, LENGTH] = length
    return True


@formula
def route_cost(instance: Instance, routes: Table, route: int) -> int:
    cost, last = int64(0), 0
    for position in range(1, routes[route, LENGTH] + 1):
        cost, last = cost + travel(instance, last, routes[route, position]).cost, routes[route, position]
    return cost + travel(instance, last, 0).cost


@formula
def route_excess(instance: Instance, routes: Table, route: int, edge: int, load_weight: int) -> int:
    """A(r): each overloaded leg counts `edge`, and `load_weight` more for each full vehicle that it is over."""
    length, excess = routes[route, LENGTH], 0
    for k in range(len(instance.capacity)):
        over, last, legs, total = -instance.capacity[k], 0, int64(0), int64(0)
        for position in range(1, length + 1):
            over += instance.nodes[DELIVERY + LOAD_ROWS * k, routes[route, position]]
        for position in range(1, length + 2):
            node = routes[route, position] if position <= length else 0
            counts = 1 if (instance.nodes[SITE, node] != last) & (over > 0) else 0
            legs, total, last = legs + counts, total + counts * over, instance.nodes[SITE, node]
            over += instance.nodes[PICKUP + LOAD_ROWS * k, node] - instance.nodes[DELIVERY + LOAD_ROWS * k, node]
        if legs > 0:
            excess += max(legs * edge + total * load_weight // max(instance.capacity[k], 1), 1)
    return excess
