"""The scan of all places of a fleet's chain for one node, by their summaries."""

from typing import NamedTuple

from routewarp.kernels.annealing.chain import (
    ARC_COST,
    ESTIMATE,
    MEMBERS,
    NEXT,
    NODE,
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
from routewarp.kernels.annealing.ways import along, way_at
from routewarp.kernels.formulas.duty import Duty
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import NO_MOVE
from routewarp.kernels.formulas.load import Load
from routewarp.kernels.formulas.prices import Prices, penalty
from routewarp.kernels.formulas.segments import Segment
from routewarp.kernels.formulas.staging import ENTERING, LEAVING
from routewarp.kernels.formulas.trips import Cargo
from routewarp.kernels.formulas.vehicles import finished, visit_by
from routewarp.kernels.language.keys import least_with_index
from routewarp.kernels.language.lanes import (
    Team,
    any_lane,
    for_each,
    formula,
    lanes,
    least_lane,
    smaller,
    spread,
    where,
)


class Scan(NamedTuple):
    slot: int
    before: int  # The choices of reloads around it.
    after: int
    row: int  # Counted from ESTIMATE: where every estimate is to be kept. With -1, only the least is wanted.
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
def scan(team: Team, instance: Instance, chain: Chain, prices: Prices, wanted: Scan, wish: Wish) -> tuple[int, int]:
    """The least estimate of the change of value, and its place. It is the wish's bound if none is below that."""
    current, node, arcs = chain.current, chain.slots[NODE, wanted.slot], staged_slot(team, instance, chain, wanted.slot)
    values, places, only_empty = spread(team, wish.bound), spread(team, 0), only_opens(chain, wish)
    level = wish.bound  # A place whose arcs alone cost this much needs no joins.
    for first in range(0, chain.routes if only_empty else current[TOTALS, TOP], team.width):
        place = lanes(team, first)
        follower, vehicle = current[NEXT, place], prefix_of(instance, current, place).duty.vehicle
        entering = way_at(instance, chain, vehicle, wanted.slot, arcs, ENTERING, place, wanted.before)
        leaving = way_at(instance, chain, vehicle, wanted.slot, arcs, LEAVING, follower, wanted.after)
        value = entering.cost + leaving.cost - current[ARC_COST, place] - current[ROUTE_PRICE, place]
        if any_lane(value < level):
            stop = _on_its_own(instance, visit_by(instance, vehicle, node), chain.slots[MEMBERS, wanted.slot])
            prefix = prefix_of(instance, current, place)  # Loaded only now, as most lanes never get here.
            whole = along(
                instance, along(instance, prefix, entering, stop), leaving, suffix_of(instance, current, place)
            )
            route = finished(instance, whole)
            price, value = penalty(instance, prices, route), value + route.duty.price
            if wanted.idle > 0:
                is_full = (price > 0) & ((route.times.warp | route.duty.faults) == 0) & (follower != place)
                if any_lane(is_full & (value < level)):
                    price = where(
                        is_full, smaller(cheapest_upgrade(instance, chain, whole, wanted.idle)[0], price), price
                    )
            value = allowed(wish, only_empty, place, follower, value + price)
            values, places = smaller(value, values), where(value < values, place, places)
            level = least_lane(values) if wanted.row < 0 else level
        if wanted.row >= 0:
            chain.scratch[ESTIMATE + wanted.row, place] = where(value < wish.bound, value, NO_MOVE)
    return least_with_index(team, values, places)


@formula
def next_estimate(team: Team, chain: Chain, wish: Wish, tried: int) -> tuple[int, int]:
    """Strike a place out of the first row of estimates. Returns the least that is left, and its place."""
    values, places = spread(team, NO_MOVE), spread(team, 0)
    for first in range(0, chain.routes if only_opens(chain, wish) else chain.current[TOTALS, TOP], team.width):
        place = lanes(team, first)
        value = where(place == tried, NO_MOVE, chain.scratch[ESTIMATE, place])
        chain.scratch[ESTIMATE, place] = value
        values, places = smaller(value, values), where(value < values, place, places)
    return least_with_index(team, values, places)
