"""Prices a move where there is a fleet: what changes in a route is driven anew by its vehicle, between two summaries.

A thread takes a move at a time, since the stretches differ in length. Where routes must be walked, it takes them whole.
"""

from typing import NamedTuple

from routewarp.kernels.formulas.day import ITEM, begin_day
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.legs import leg
from routewarp.kernels.formulas.limits import MOST_REVERSAL, NO_MOVE
from routewarp.kernels.formulas.segments import Segment, join
from routewarp.kernels.formulas.vehicles import continued, keeps_stops
from routewarp.kernels.language.lanes import formula
from routewarp.kernels.language.numbers import int32, int64
from routewarp.kernels.language.tables import Table
from routewarp.kernels.sweep.moves import ADD_RELOAD, DROP_RELOAD, INSERT, REVERSE, TAILS, Outcome, sizes
from routewarp.kernels.sweep.packed import (
    BRIDGE_COST,
    END,
    NODE,
    ROUTE_PRICE,
    is_idle,
    needs_walk,
    prefix_to,
    route_at,
    suffix_from,
    verdict,
)

Run = tuple[int, int, int]  # Of positions: the first, how many, and the step.
NO_RUN = (0, 0, 1)


class Desk(NamedTuple):
    state: Table
    day: Table  # This thread's own.
    closing_price: int


class _Change(NamedTuple):
    """After a cut come a node, unless it is 0, and three runs. Then the route goes on from position `resume`."""

    cut: int
    node: int
    runs: tuple[Run, Run, Run]
    resume: int


@formula
def nearest_reload(instance: Instance, vehicle: int, before: int, after: int) -> int:
    """The vehicle's reload with the least detour between two nodes, of which 0 is the vehicle's own."""
    own, least, found = instance.fleet.first_vehicle + vehicle, NO_MOVE, instance.reload
    for choice in range(instance.fleet.reload_choices):
        reload = instance.fleet.reloads[choice, vehicle]
        cost = leg(instance, vehicle, before or own, reload).cost + leg(instance, vehicle, reload, after or own).cost
        least, found = (cost, reload) if cost < least else (least, found)
    return found


@formula
def _node(instance: Instance, state: Table, vehicle: int, position: int) -> int:
    return state[NODE, position] or instance.fleet.first_vehicle + vehicle


@formula
def _list(instance: Instance, desk: Desk, change: _Change, span: tuple[int, int], count: int, may_reload: bool) -> int:
    """Add the new nodes between two positions to the day, without the reloads that `applying.py` would drop."""
    first = count
    runs = (
        (span[0] + 1, change.cut - span[0], 1),
        (-1, min(change.node, 1), 1),
        change.runs[0],
        change.runs[1],
        change.runs[2],
        (change.resume, span[1] - change.resume, 1),
    )
    for start, size, step in runs:
        for index in range(size):
            node = desk.state[NODE, start + index * step] if start >= 0 else change.node
            desk.day[ITEM, count] = node
            count, may_reload = count + (may_reload or node < instance.reload), node < instance.reload
    ends_route = count > first and desk.state[NODE, span[1]] == 0
    return count - (ends_route and not may_reload and desk.day[ITEM, count - 1] >= instance.reload)


@formula
def _redrive(instance: Instance, desk: Desk, change: _Change) -> tuple[Segment, int, bool]:
    """The finished route, what it costs more, and whether its vehicle is then idle."""
    state, day, low, high, count = desk.state, desk.day, change.cut, change.resume, 0
    old = route_at(instance, state, low)
    vehicle, is_whole = old.duty.vehicle, needs_walk(instance)
    while state[NODE, low] >= (1 if is_whole else instance.reload):
        low -= 1
    while state[NODE, high] >= (1 if is_whole else instance.reload):
        high += 1
    first = begin_day(instance, vehicle, day) if is_whole else 0
    has_stops = state[NODE, low] != 0 or keeps_stops(instance, vehicle)
    count, cost = _list(instance, desk, change, (low, high), first, has_stops), -int64(old.duty.price)
    for position in range(low, high):
        cost -= state[BRIDGE_COST, position]
    before = _node(instance, state, vehicle, low)
    prefix, driven = continued(instance, prefix_to(instance, state, low), before, day, first, count)
    last = day[ITEM, count - 1] if count > first else before
    onward = leg(instance, vehicle, last, _node(instance, state, vehicle, high))
    is_empty = count == first and not has_stops and state[NODE, high] == 0
    route = verdict(instance, join(instance, prefix, onward, suffix_from(instance, state, high)), day, count, is_empty)
    cost += driven + onward.cost + route.duty.price
    return route, int32(min(max(cost, -MOST_REVERSAL), MOST_REVERSAL)), is_empty


@formula
def _changes(instance: Instance, state: Table, kind: int, i: int, j: int, between: bool) -> tuple[_Change, _Change]:
    a, b = (state[END, i] - i - 1, state[END, j] - j - 1) if kind == TAILS else sizes(kind)
    if between:
        one = _Change(i, 0, ((j + 1, b, 1), NO_RUN, NO_RUN), i + a + 1)
        return one, _Change(j, 0, ((i + 1, a, 1), NO_RUN, NO_RUN), j + b + 1)
    change = _Change(i, j if kind == INSERT else 0, (NO_RUN, NO_RUN, NO_RUN), i + 1 + (kind == DROP_RELOAD))
    if kind == ADD_RELOAD:
        reload = nearest_reload(instance, route_at(instance, state, i).duty.vehicle, state[NODE, i], state[NODE, i + 1])
        change = _Change(i, reload, change.runs, i + 1)
    elif kind <= REVERSE:
        middle = (j, j - i, -1) if kind == REVERSE else (i + a + 1, j - i - a, 1)
        change = _Change(i, 0, ((j + 1, b, 1), middle, (i + 1, a, 1)), j + b + 1)
    return change, change


@formula
def redriven(instance: Instance, desk: Desk, kind: int, i: int, j: int, between: bool) -> Outcome:
    """Of a move that exists. For an insertion, j is the node."""
    state, changes = desk.state, _changes(instance, desk.state, kind, i, j, between)
    first = second = route_at(instance, state, i)
    cost, refund, opens, empties = 0, 0, False, False
    for k in range(1 + between):
        second, more, is_empty = _redrive(instance, desk, changes[k])
        first, cost, empties = first if k else second, cost + more, empties or is_empty
        refund, opens = refund + state[ROUTE_PRICE, changes[k].cut], opens or is_idle(instance, state, changes[k].cut)
    if opens and empties:  # The number of vehicles stays.
        refund = max(state[ROUTE_PRICE, i], state[ROUTE_PRICE, j]) - desk.closing_price
    return Outcome(True, cost, refund, empties, first, second)


@formula
def exists_between(instance: Instance, state: Table, kind: int, i: int, j: int) -> bool:
    """Given that its strings lie within their routes. Two whole routes change places only between unlike vehicles."""
    a, b = (state[END, i] - i - 1, state[END, j] - j - 1) if kind == TAILS else sizes(kind)
    rest = state[NODE, i] | state[NODE, j] | state[NODE, i + a + 1] | state[NODE, j + b + 1]
    differ = route_at(instance, state, i).duty.vehicle != route_at(instance, state, j).duty.vehicle
    is_lone_reload = a == 1 and state[NODE, i + 1] >= instance.reload
    is_lone_reload = is_lone_reload or (b == 1 and state[NODE, j + 1] >= instance.reload)
    return a + b > 0 and (rest != 0 or differ) and not is_lone_reload


@formula
def exists_within(instance: Instance, state: Table, kind: int, i: int, gap: int) -> bool:
    """Given that it lies within its route, with `gap` nodes between its strings."""
    a, b = sizes(kind)
    if kind <= REVERSE:
        return gap >= (2 if kind == REVERSE else 0 if a > 0 and b > 0 else 1)
    before, after = state[NODE, i], state[NODE, i + 1]
    if kind == DROP_RELOAD:
        return gap == 0 and after >= instance.reload
    follows_kept = before == 0 and keeps_stops(instance, route_at(instance, state, i).duty.vehicle)
    follows_stop = follows_kept or 0 < before < instance.reload
    return gap == 0 and follows_stop and 0 < after < instance.reload and instance.fleet.reload_choices > 0
