"""2-opt* inside a step of ruin-and-recreate. Long tails cannot change routes one string at a time."""

from routewarp.core.chain import (
    ARC_COST,
    NEXT,
    PREVIOUS,
    ROUTE,
    STANDING,
    TALLY,
    TOP,
    Chain,
    link,
    prefix_of,
    refresh,
    reprice,
    staged_slot,
    suffix_of,
)
from routewarp.core.instance import Instance
from routewarp.core.lanes import Team, formula, lanes, least_lane, smaller, spread, sync, team_least, where
from routewarp.core.limits import MOST_PENALTY, NO_MOVE
from routewarp.core.prices import Prices, penalty
from routewarp.core.segments import depot, join
from routewarp.core.staging import ENTERING, LEAVING, staged


@formula
def _best_partner(team: Team, instance: Instance, chain: Chain, prices: Prices, place: int) -> int:
    """The place on another route with which to exchange tails at the least cost, or -1."""
    live, routes, follower = chain.live, chain.routes, chain.live[NEXT, place]
    own, onward = staged_slot(team, instance, chain, place), staged_slot(team, instance, chain, follower)
    if own == onward:  # One has pushed the other out of the cache, or the route is empty.
        return -1
    prefix, suffix = spread(team, prefix_of(instance, live, place)), spread(team, suffix_of(instance, live, place))
    values, partners = spread(team, MOST_PENALTY // 2), spread(team, -1)
    for first in range(0, live[TALLY, TOP], team.width):
        other = lanes(team, first)
        theirs = live[NEXT, other]
        away, back = (
            staged(instance, chain.arcs, own, LEAVING, theirs),
            staged(instance, chain.arcs, onward, ENTERING, other),
        )
        value = away.cost + back.cost - live[ARC_COST, other] - live[STANDING, other]
        value = value + penalty(instance, prices, join(instance, prefix, away, suffix_of(instance, live, other)))
        value = value + penalty(instance, prices, join(instance, prefix_of(instance, live, other), back, suffix))
        differs = ((other >= routes) | (place >= routes)) & ((theirs >= routes) | (follower >= routes))
        value = where(differs & (live[ROUTE, other] != live[ROUTE, place]), value, NO_MOVE)
        values, partners = smaller(value, values), where(value < values, other, partners)
    best = least_lane(values)
    return (team_least(team, (best << 32) + 1 + least_lane(where(values == best, partners, NO_MOVE))) & 0xFFFFFFFF) - 1


@formula
def _adopt(instance: Instance, chain: Chain, place: int, head: int, last: int) -> None:
    """Continue the route of `place` with the tail from `head` to `last`. A head that is a depot means no tail."""
    live, route, end = chain.live, chain.live[ROUTE, place], place
    if head >= chain.routes:
        link(instance, chain, place, head)
        while end != last:
            end = live[NEXT, end]
            live[ROUTE, end], live[STANDING, end] = route, live[STANDING, route]
    link(instance, chain, end, route)
    refresh(instance, chain, place, end, depot(instance))


@formula
def cross_tails(team: Team, instance: Instance, chain: Chain, prices: Prices, place: int) -> None:
    """Exchange what follows a place with the tail that suits it best, whether or not that is a gain."""
    live, partner = chain.live, _best_partner(team, instance, chain, prices, place)
    if partner >= 0 and team.thread == 0:
        places, routes = (place, partner), (live[ROUTE, place], live[ROUTE, partner])
        heads, lasts = (live[NEXT, place], live[NEXT, partner]), (live[PREVIOUS, routes[0]], live[PREVIOUS, routes[1]])
        was_empty = live[NEXT, partner] == partner
        for k in range(2):
            _adopt(instance, chain, places[k], heads[1 - k], lasts[1 - k])
        for k in range(1, -1, -1):  # The partner first: until it is counted, it has the standing of an empty route.
            reprice(instance, chain, prices, routes[k], was_empty and k == 1)
    sync(team)
