"""Gives a route another vehicle: an idle one, or that of another route, which takes its own in return."""

from routewarp.kernels.annealing.accounts import NO_ADDITION, is_idle, list_day, price_of
from routewarp.kernels.annealing.chain import ARC_COST, NEXT, PAID, Chain, vehicle_on
from routewarp.kernels.formulas.day import ITEM
from routewarp.kernels.formulas.fleet import FIXED_PRICE
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.legs import leg
from routewarp.kernels.formulas.limits import MOST_PENALTY
from routewarp.kernels.formulas.prices import Prices
from routewarp.kernels.formulas.segments import join
from routewarp.kernels.formulas.vehicles import at_depot, continued, end_of, finished, keeps_stops
from routewarp.kernels.language.lanes import formula
from routewarp.kernels.language.numbers import int64
from routewarp.kernels.language.random_numbers import below

MOST_TRIED = 4  # Other vehicles, each of which takes a pass along both routes.


@formula
def _change_with(instance: Instance, chain: Chain, prices: Prices, route: int, vehicle: int) -> int:
    """What a route would cost more with that vehicle, by its summaries."""
    if is_idle(instance, chain, route):
        return int64(0)
    count, day = list_day(instance, chain, route, vehicle, NO_ADDITION, NO_ADDITION), chain.day
    prefix, cost = continued(instance, at_depot(instance, vehicle, day[ITEM, 0]), day[ITEM, 0], day, 1, count)
    home = leg(instance, vehicle, day[ITEM, count - 1], instance.fleet.first_vehicle + vehicle)
    whole = finished(instance, join(instance, prefix, home, end_of(instance, vehicle)))
    cost += home.cost + price_of(instance, prices, whole) + instance.fleet.vehicles[FIXED_PRICE, vehicle]
    cost, slot = cost - chain.current[PAID, route] - chain.current[ARC_COST, route], chain.current[NEXT, route]
    while slot != route:
        cost, slot = cost - chain.current[ARC_COST, slot], chain.current[NEXT, slot]
    return cost


@formula
def best_vehicle(instance: Instance, chain: Chain, prices: Prices, route: int, key: int) -> int:
    """Of a few routes, the one to exchange vehicles with at the least cost, whether or not that is a gain; or -1."""
    own, least, found, tried = vehicle_on(instance, chain, route), int64(MOST_PENALTY // 2), -1, 0
    if keeps_stops(instance, own) or is_idle(instance, chain, route):
        return found
    for turn in range(4 * MOST_TRIED):
        other = below(key, turn, chain.routes)
        theirs = vehicle_on(instance, chain, other)
        if theirs != own and not keeps_stops(instance, theirs) and tried < MOST_TRIED:
            change, tried = int64(0), tried + 1
            for k in range(2):
                if change < MOST_PENALTY // 2:
                    change += _change_with(instance, chain, prices, other if k else route, own if k else theirs)
            least, found = (change, other) if change < least else (least, found)
    return found
