"""Inserts a request where there is a fleet: an order, one of its alternatives, or both ends of a shipment.

A scan of the summaries is exact for most rules. For a shipment, or where routes must be walked, it gives estimates, and
the places are then settled one by one from the most promising, until none of the rest can win.
"""

from typing import NamedTuple

from routewarp.kernels.annealing.accounts import is_faulty, is_idle, list_day, price_of, reprice
from routewarp.kernels.annealing.chain import (
    ARC_COST,
    ESTIMATE,
    FIRST_END,
    LAST_END,
    MEMBERS,
    NEXT,
    NODE,
    NODE_AT,
    PAID,
    POOL,
    ROUTE,
    ROUTE_PRICE,
    Chain,
    arc_of,
    attach,
    leave_pool,
    prefix_of,
    refresh,
    reloads_to_spare,
    route_of,
    staged_number,
    suffix_of,
    take_spare,
    vehicle_on,
    visit_at,
)
from routewarp.kernels.annealing.estimates import Scan, combine_ends, next_estimate, scan
from routewarp.kernels.annealing.places import Wish
from routewarp.kernels.annealing.tails import exchange_tails
from routewarp.kernels.annealing.upgrades import cheapest_upgrade, list_idle_routes
from routewarp.kernels.annealing.ways import NO_RELOAD, along, leg_at, way_at
from routewarp.kernels.formulas.fleet import CARRIED, FIXED_PRICE, UPGRADES, WALKS
from routewarp.kernels.formulas.instance import Instance, has
from routewarp.kernels.formulas.limits import NO_MOVE
from routewarp.kernels.formulas.prices import Prices, is_hard, penalty
from routewarp.kernels.formulas.segments import Segment, is_hopeless, join
from routewarp.kernels.formulas.staging import ENTERING, LEAVING
from routewarp.kernels.formulas.timetable import walked
from routewarp.kernels.formulas.vehicles import finished
from routewarp.kernels.language.lanes import Team, formula, sync, team_least


class _Insertion(NamedTuple):
    first: int  # The slots of a shipment's two ends, or one slot twice,
    last: int
    before: int  # and the choices of reloads around them.
    after: int


@formula
def _reload(instance: Instance, vehicle: int, choice: int) -> int:
    return instance.fleet.reloads[choice, vehicle] if instance.has_reloads_or_batches and choice != NO_RELOAD else 0


@formula
def _change(
    instance: Instance, chain: Chain, prices: Prices, what: _Insertion, places: tuple, whole: Segment, bound: int
) -> int:
    """What the route's price gains by an insertion after which `whole` is its summary."""
    current, route, vehicle = chain.current, chain.current[ROUTE, places[0]], whole.duty.vehicle
    change = price_of(instance, prices, finished(instance, whole)) - current[ROUTE_PRICE, route]
    if not has(instance, WALKS) or change >= bound:
        return change
    second = chain.slots[NODE, what.last] if what.last != what.first else 0
    one = places[0], _reload(instance, vehicle, what.before), chain.slots[NODE, what.first]
    count = list_day(instance, chain, route, vehicle, one, (places[1], second, _reload(instance, vehicle, what.after)))
    price = price_of(instance, prices, finished(instance, walked(instance, whole, chain.day, count)))
    if is_idle(instance, chain, route):
        return price - current[ROUTE_PRICE, route]
    return price + instance.fleet.vehicles[FIXED_PRICE, vehicle] - current[PAID, route]


@formula
def _last_worth_trying(chain: Chain, place: int, bound: int) -> int:
    """For a delivery, from its pickup's place to the end of the trip; or -1."""
    scratch, slot = chain.scratch, chain.current[NEXT, place]
    last, left = place if scratch[LAST_END, place] < bound else -1, bound - scratch[FIRST_END, place]
    while chain.routes <= slot < chain.movable:
        last, slot = slot if scratch[LAST_END, slot] < left else last, chain.current[NEXT, slot]
    return last


@formula
def _settle(
    instance: Instance, chain: Chain, prices: Prices, what: _Insertion, place: int, best: int
) -> tuple[int, int]:
    """The exact change of value with the first node at a place, if it is below `best`; and the last node's place."""
    current, is_pair, found = chain.current, what.last != what.first, place
    stop = _last_worth_trying(chain, place, best) if is_pair else place
    if stop < 0:
        return best, found
    vehicle, arcs = vehicle_on(instance, chain, current[ROUTE, place]), staged_number(chain, what.last)
    way = way_at(instance, chain, vehicle, what.first, staged_number(chain, what.first), ENTERING, place, what.before)
    walk = along(instance, prefix_of(instance, current, place), way, visit_at(instance, chain, vehicle, what.first))
    cost, at, end = way.cost, place, what.first
    while True:
        if at == place or chain.scratch[LAST_END, at] < best - chain.scratch[FIRST_END, place]:
            whole, value = walk, cost - current[ARC_COST, at]
            if is_pair:
                onward = leg_at(instance, chain, vehicle, chain.slots[NODE, what.last], arcs, ENTERING, end)
                whole = join(instance, walk, onward, visit_at(instance, chain, vehicle, what.last))
                value = value + onward.cost
            way = way_at(instance, chain, vehicle, what.last, arcs, LEAVING, current[NEXT, at], what.after)
            whole, value = along(instance, whole, way, suffix_of(instance, current, at)), value + way.cost
            value += _change(instance, chain, prices, what, (place, at), whole, best - value)
            best, found = (value, at) if value < best else (best, found)
        if at == stop or (is_hard(prices) and is_hopeless(instance, walk)):
            return best, found
        onward, end = arc_of(instance, current, at), current[NEXT, at]
        if at == place:
            pickup = chain.slots[NODE, what.first]
            onward = leg_at(instance, chain, vehicle, pickup, staged_number(chain, what.first), LEAVING, end)
            cost += onward.cost - current[ARC_COST, place]
        walk, at = join(instance, walk, onward, visit_at(instance, chain, vehicle, end)), end


@formula
def _carry_out(instance: Instance, chain: Chain, prices: Prices, what: _Insertion, places: tuple, idle: int) -> None:
    current, route, place = chain.current, chain.current[ROUTE, places[0]], places[0]
    suffix, vehicle = suffix_of(instance, current, places[1]), vehicle_on(instance, chain, route)
    for part in range(4):
        slot = what.first if part == 1 else what.last if part == 2 and what.last != what.first else 0
        reload = _reload(instance, vehicle, what.before if part == 0 else what.after if part == 3 else NO_RELOAD)
        if reload != 0:
            slot = take_spare(chain)
            current[NODE_AT, slot] = reload
        if part == 2 and places[1] != places[0]:
            place = places[1]
        if slot != 0:
            place = attach(instance, chain, place, slot)
    refresh(instance, chain, places[0], place, suffix)
    reprice(instance, chain, prices, route, False)
    if idle > 0 and is_faulty(instance, chain, route):
        whole = route_of(instance, current, route)
        price, larger_one = cheapest_upgrade(instance, chain, whole, idle)
        if price < penalty(instance, prices, whole) and is_idle(instance, chain, larger_one):
            exchange_tails(instance, chain, prices, route, larger_one)


@formula
def _variant(instance: Instance, lead: int, is_pair: bool, number: int, reloading: int) -> _Insertion:
    """Each alternative in turn: with no reload, and for each of a vehicle's depots with one before, after or both."""
    member, way = divmod(number, 1 + 3 * reloading)
    choice, sides = divmod(way + 2, 3)
    before, after = choice - 1 if sides != 1 else NO_RELOAD, choice - 1 if sides != 0 else NO_RELOAD
    return _Insertion(lead + member, lead + member + is_pair, before, after)


@formula
def insert_request(team: Team, instance: Instance, chain: Chain, prices: Prices, wish: Wish) -> bool:
    lead = chain.current[POOL, wish.pool_index]
    is_pair = instance.fleet.stops[CARRIED, chain.slots[NODE, lead]] > 0
    reloading = instance.fleet.reload_choices if instance.has_reloads_or_batches and reloads_to_spare(chain) >= 2 else 0
    settles = is_pair or has(instance, WALKS)
    idle = list_idle_routes(instance, chain) if has(instance, UPGRADES) and wish.may_upgrade and not settles else 0
    kept_in = ESTIMATE if settles else -1
    best, best_number, places = wish.bound, -1, (0, 0)
    for number in range((1 if is_pair else chain.slots[MEMBERS, lead]) * (1 + 3 * reloading)):
        what, value, place = _variant(instance, lead, is_pair, number, reloading), best, 0
        terms = Wish(wish.pool_index, wish.left_out, wish.singly, wish.opens_route, wish.may_upgrade, best, wish.key)
        for end in range(is_pair, -1, -1):
            before, after = NO_RELOAD if end else what.before, NO_RELOAD if end < is_pair else what.after
            wanted = Scan(what.first + end, before, after, FIRST_END + end if is_pair else kept_in, idle)
            value, place = scan(team, instance, chain, prices, wanted, terms)
            if value >= best:
                break
        if is_pair and value < best:
            combine_ends(team, chain, terms)
            value, place = next_estimate(team, chain, wish, -1)
        while value < best:
            last = place
            if settles:
                value = NO_MOVE
                if team.thread == 0:
                    value, last = _settle(instance, chain, prices, what, place, best)
                value = team_least(team, value)
            if value < best:
                best, best_number, places = value, number, (place, last)
            if settles:
                value, place = next_estimate(team, chain, wish, place)
    sync(team)
    if best_number >= 0 and team.thread == 0:
        leave_pool(chain.current, wish.pool_index)
        _carry_out(instance, chain, prices, _variant(instance, lead, is_pair, best_number, reloading), places, idle)
    return best_number >= 0
