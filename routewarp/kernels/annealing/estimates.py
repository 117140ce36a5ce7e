"""The scan of all places of a fleet's chain for one node, by their summaries."""

from typing import NamedTuple

from routewarp.kernels.annealing.chain import (
    ARC_COST,
    ESTIMATE,
    FIRST_END,
    LAST_END,
    MEMBERS,
    NEXT,
    NO_PLACE,
    NODE,
    PREVIOUS,
    ROUTE_PRICE,
    TOP,
    TOTALS,
    Chain,
    prefix_of,
    staged_slot,
    suffix_of,
)
from routewarp.kernels.annealing.places import Wish, allowed, only_opens
from routewarp.kernels.annealing.upgrades import cheapest_upgrade
from routewarp.kernels.annealing.ways import Way, along, leg_at, way_at
from routewarp.kernels.formulas.duty import Duty
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import MOST_PENALTY, NO_MOVE
from routewarp.kernels.formulas.load import Load
from routewarp.kernels.formulas.prices import Prices, is_hard, penalty
from routewarp.kernels.formulas.segments import Segment
from routewarp.kernels.formulas.staging import ENTERING, LEAVING
from routewarp.kernels.formulas.time import driving_time, join_times
from routewarp.kernels.formulas.trips import Cargo
from routewarp.kernels.formulas.vehicles import finished, visit_by
from routewarp.kernels.language.keys import least_with_index
from routewarp.kernels.language.lanes import (
    Lanes,
    Team,
    any_lane,
    for_each,
    formula,
    lanes,
    least_lane,
    smaller,
    spread,
    sync,
    where,
)


class Scan(NamedTuple):
    slot: int
    before: int  # The choices of reloads around it.
    after: int
    row: int  # Of the scratch, in which every estimate is to be kept. With -1, only the least is wanted.
    idle: int  # The routes that are listed for upgrades.


@formula
def _for_one_leg(k: int, cargo: tuple[Cargo, ...]) -> Cargo:
    load = Load(0, 0, cargo[k].head.pickup)
    return Cargo(load, load, 0)


@formula
def _on_its_own(instance: Instance, stop: Segment, members: int) -> Segment:
    """One end of a shipment, at no more than the two ends must cost it."""
    duty = stop.duty
    if duty.carried == 0 or members == 1:
        return stop
    alone = Duty(duty.vehicle, duty.faults, 0, duty.usage, duty.release, 0)
    return Segment(stop.times, for_each(instance.capacity, _for_one_leg, stop.cargo), stop.passes_depot, alone)


@formula
def _may_fit(instance: Instance, chain: Chain, wanted: Scan, arcs: int, place: Lanes) -> Lanes:
    """False where the node is barred or late, whatever the way onward. That takes no gather, and rules most out."""
    prefix, node = prefix_of(instance, chain.current, place), chain.slots[NODE, wanted.slot]
    stop = visit_by(instance, prefix.duty.vehicle, node)
    entering = leg_at(instance, chain, prefix.duty.vehicle, node, arcs, ENTERING, place)
    times = join_times(prefix.times, driving_time(instance, entering), stop.times)
    times = join_times(times, 0, suffix_of(instance, chain.current, place).times)
    return ((times.warp | stop.duty.faults) == 0) & (chain.current[ROUTE_PRICE, place] != NO_PLACE)


@formula
def _price_with(
    instance: Instance, chain: Chain, prices: Prices, wanted: Scan, place: Lanes, ways: tuple[Way, Way], room: Lanes
) -> Lanes:
    """Of the route with the node at that place, besides its arcs. It matters only where it is less than `room`."""
    current, prefix = chain.current, prefix_of(instance, chain.current, place)
    stop = visit_by(instance, prefix.duty.vehicle, chain.slots[NODE, wanted.slot])
    stop = _on_its_own(instance, stop, chain.slots[MEMBERS, wanted.slot])
    whole = along(instance, along(instance, prefix, ways[0], stop), ways[1], suffix_of(instance, current, place))
    route = finished(instance, whole)
    price = penalty(instance, prices, route)
    if wanted.idle > 0:
        is_full = (price > 0) & ((route.times.warp | route.duty.faults) == 0) & (current[NEXT, place] != place)
        if any_lane(is_full & (route.duty.price < room)):
            price = where(is_full, smaller(cheapest_upgrade(instance, chain, whole, wanted.idle)[0], price), price)
    return price + route.duty.price


@formula
def scan(team: Team, instance: Instance, chain: Chain, prices: Prices, wanted: Scan, wish: Wish) -> tuple[int, int]:
    """The least estimate of the change of value, and its place. It is the wish's bound if none is below that."""
    current, arcs = chain.current, staged_slot(team, instance, chain, wanted.slot)
    values, places, only_empty = spread(team, wish.bound), spread(team, 0), only_opens(chain, wish)
    level = wish.bound  # A place whose arcs alone cost this much needs no joins.
    is_strict = is_hard(prices) and wish.bound < MOST_PENALTY
    is_screened = is_strict and instance.timed and not instance.has_reloads_or_batches
    for first in range(0, chain.routes if only_empty else current[TOTALS, TOP], team.width):
        place = lanes(team, first)
        if wanted.row >= 0:
            chain.scratch[wanted.row, place] = NO_MOVE
        if is_screened and not any_lane(_may_fit(instance, chain, wanted, arcs, place)):
            continue
        follower, vehicle = current[NEXT, place], prefix_of(instance, current, place).duty.vehicle
        entering = way_at(instance, chain, vehicle, wanted.slot, arcs, ENTERING, place, wanted.before)
        leaving = way_at(instance, chain, vehicle, wanted.slot, arcs, LEAVING, follower, wanted.after)
        value = entering.cost + leaving.cost - current[ARC_COST, place] - current[ROUTE_PRICE, place]
        if not any_lane(value < level):
            continue
        value = value + _price_with(instance, chain, prices, wanted, place, (entering, leaving), level - value)
        if first < chain.routes:  # Idle vehicles often tie, and each class should have its turn.
            value = value - where(follower == place, (place * (wish.key >> 8 | 1) >> 4) & 15, 0)
        value = allowed(wish, only_empty, place, follower, value)
        values, places = smaller(value, values), where(value < values, place, places)
        if wanted.row >= 0:
            chain.scratch[wanted.row, place] = where(value < wish.bound, value, NO_MOVE)
        else:
            level = least_lane(values)
    return least_with_index(team, values, places)


@formula
def combine_ends(team: Team, chain: Chain, wish: Wish) -> None:
    """For each place of a shipment's pickup, an estimate with its delivery at that place or at the best later one."""
    current, scratch = chain.current, chain.scratch
    for first in range(0, current[TOTALS, TOP], team.width):
        scratch[ESTIMATE, lanes(team, first)] = NO_MOVE
    sync(team)
    for route in range(team.thread, chain.routes, team.threads):
        place, later = route, NO_MOVE
        while current[NEXT, route] == route or not only_opens(chain, wish):
            place = current[PREVIOUS, place]
            pickup, delivery = scratch[FIRST_END, place], scratch[LAST_END, place]
            if pickup < NO_MOVE:
                scratch[ESTIMATE, place] = min(max(pickup, delivery), pickup + later if later < NO_MOVE else NO_MOVE)
            later = min(later, delivery)
            if place == route:
                break
    sync(team)


@formula
def next_estimate(team: Team, chain: Chain, wish: Wish, tried: int) -> tuple[int, int]:
    """Strike a place out of the estimates, unless it is -1. Returns the least that is left, and its place."""
    values, places = spread(team, NO_MOVE), spread(team, 0)
    for first in range(0, chain.routes if only_opens(chain, wish) else chain.current[TOTALS, TOP], team.width):
        place = lanes(team, first)
        value = where(place == tried, NO_MOVE, chain.scratch[ESTIMATE, place])
        chain.scratch[ESTIMATE, place] = value
        values, places = smaller(value, values), where(value < values, place, places)
    return least_with_index(team, values, places)
