"""2-opt* inside a step of ruin-and-recreate. Long tails cannot change routes one string at a time."""

from routewarp.kernels.annealing.accounts import reprice
from routewarp.kernels.annealing.chain import (
    ARC_COST,
    NEXT,
    PREVIOUS,
    ROUTE,
    ROUTE_PRICE,
    TOP,
    TOTALS,
    Chain,
    end_summary,
    link,
    node_at,
    prefix_of,
    refresh,
    staged_slot,
    suffix_of,
)
from routewarp.kernels.annealing.ways import NOT_STAGED, leg_at
from routewarp.kernels.formulas.distance import AnyArc
from routewarp.kernels.formulas.fleet import ARRIVAL_SITE
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import MOST_PENALTY, NO_MOVE
from routewarp.kernels.formulas.prices import Prices, penalty
from routewarp.kernels.formulas.segments import Segment, join, vehicle_of
from routewarp.kernels.formulas.staging import ENTERING, LEAVING, staged
from routewarp.kernels.formulas.vehicles import finished
from routewarp.kernels.language.keys import least_with_index
from routewarp.kernels.language.lanes import Lanes, Team, formula, lanes, smaller, spread, where


@formula
def _arc(instance: Instance, chain: Chain, prefix: Segment, own: int, arcs: int, direction: int, slot: Lanes) -> AnyArc:
    if instance.has_fleet:
        arcs = arcs if chain.routes <= own < chain.movable else NOT_STAGED
        return leg_at(instance, chain, prefix.duty.vehicle, node_at(instance, chain, own), arcs, direction, slot)
    return staged(instance, chain.arcs, arcs, direction, slot)


@formula
def _price(instance: Instance, prices: Prices, prefix: Segment, arc: AnyArc, suffix: Segment) -> Lanes:
    """With a fleet it is an estimate, since the suffix is summarised for another vehicle."""
    route = join(instance, prefix, arc, suffix)
    if instance.has_fleet:
        route = finished(instance, route)
        return (
            arc.cost
            + route.duty.price
            + where(prefix.duty.carried == 0, penalty(instance, prices, route), MOST_PENALTY)
        )
    return arc.cost + penalty(instance, prices, route)


@formula
def _end_site(instance: Instance, prefix: Segment) -> Lanes:
    return instance.fleet.stops[ARRIVAL_SITE, instance.fleet.first_vehicle + vehicle_of(instance, prefix)]


@formula
def best_partner(team: Team, instance: Instance, chain: Chain, prices: Prices, place: int) -> int:
    """The place on another route with which to exchange tails at the least cost, even if that is no gain; or -1."""
    current, routes, follower = chain.current, chain.routes, chain.current[NEXT, place]
    own, onward = staged_slot(team, instance, chain, place), staged_slot(team, instance, chain, follower)
    if own == onward:  # One has pushed the other out of the cache, or the route is empty.
        return -1
    prefix = spread(team, prefix_of(instance, current, place))
    suffix = spread(team, suffix_of(instance, current, place))
    values, partners = spread(team, MOST_PENALTY // 2), spread(team, -1)
    for first in range(0, current[TOTALS, TOP], team.width):
        other = lanes(team, first)
        theirs, their_prefix = current[NEXT, other], prefix_of(instance, current, other)
        away = _arc(instance, chain, prefix, place, own, LEAVING, theirs)
        back = _arc(instance, chain, their_prefix, follower, onward, ENTERING, other)
        value = _price(instance, prices, prefix, away, suffix_of(instance, current, other)) - current[ARC_COST, other]
        value = value + _price(instance, prices, their_prefix, back, suffix) - current[ROUTE_PRICE, other]
        differs = ((other >= routes) | (place >= routes)) & ((theirs >= routes) | (follower >= routes))
        if instance.has_fleet:
            differs = differs & (_end_site(instance, prefix) == _end_site(instance, their_prefix))
        value = where(differs & (current[ROUTE, other] != current[ROUTE, place]), value, NO_MOVE)
        values, partners = smaller(value, values), where(value < values, other, partners)
    return least_with_index(team, values, partners)[1]


@formula
def _adopt(instance: Instance, chain: Chain, place: int, head: int, last: int) -> None:
    """Continue the route of `place` with the tail from `head` to `last`. A head that is a depot means no tail."""
    current, route, end, slot = chain.current, chain.current[ROUTE, place], place, head
    while head >= chain.routes and end != last:
        if instance.has_fleet or end == place:  # Another vehicle has other arcs.
            link(instance, chain, end, slot)
        current[ROUTE, slot], current[ROUTE_PRICE, slot] = route, current[ROUTE_PRICE, route]
        end, slot = slot, current[NEXT, slot]
    link(instance, chain, end, route)
    refresh(instance, chain, place, end, end_summary(instance, chain, route))


@formula
def exchange_tails(instance: Instance, chain: Chain, prices: Prices, place: int, partner: int) -> None:
    """Exchange what follows two places. At two depots, that exchanges the vehicles."""
    current, places = chain.current, (place, partner)
    routes, heads = (current[ROUTE, place], current[ROUTE, partner]), (current[NEXT, place], current[NEXT, partner])
    lasts, was_empty = (current[PREVIOUS, routes[0]], current[PREVIOUS, routes[1]]), heads[1] == partner
    for k in range(2):
        _adopt(instance, chain, places[k], heads[1 - k], lasts[1 - k])
    for k in range(1, -1, -1):  # The partner first: until it is counted, it has the price of an empty route.
        reprice(instance, chain, prices, routes[k], was_empty and k == 1)
