"""What a chain pays for its routes besides their arcs: vehicles, penalties, and with a fleet its drivers' time."""

from routewarp.kernels.annealing.chain import (
    FAULTS,
    MOST_USED,
    NEXT,
    NO_PLACE,
    PAID,
    ROUTE_PRICE,
    ROUTE_STATE,
    TOTALS,
    USED,
    Chain,
    node_at,
    pay,
    route_of,
    vehicle_on,
)
from routewarp.kernels.formulas.day import append, begin_day
from routewarp.kernels.formulas.fleet import FIXED_PRICE, WALKS
from routewarp.kernels.formulas.instance import Instance, has
from routewarp.kernels.formulas.prices import Prices, fleet_price, next_vehicle_price, penalty
from routewarp.kernels.formulas.segments import Segment, is_broken
from routewarp.kernels.formulas.timetable import walked
from routewarp.kernels.formulas.vehicles import finished, keeps_stops
from routewarp.kernels.language.lanes import formula

# Bits of ROUTE_STATE, which is 0 for an idle vehicle. OVERLOADED repeats for each capacity, while there are bits.
IN_USE, FAULTY, LATE, OVERLOADED = 1, 2, 4, 8
LAST_CAPACITY = 27
Addition = tuple[int, int, int]  # A place, and the nodes that are to follow it; 0 is none.
NO_ADDITION = (-1, 0, 0)


@formula
def is_idle(instance: Instance, chain: Chain, route: int) -> bool:
    is_empty = chain.current[NEXT, route] == route
    return is_empty and not (instance.has_fleet and keeps_stops(instance, vehicle_on(instance, chain, route)))


@formula
def is_faulty(instance: Instance, chain: Chain, route: int) -> bool:
    return chain.current[ROUTE_STATE, route] > IN_USE if instance.has_fleet else chain.current[ROUTE_PRICE, route] > 0


@formula
def breaks_rule(instance: Instance, chain: Chain, route: int, k: int) -> bool:
    """Whether it has too much of capacity k on board; or for -1, whether it is late."""
    if instance.has_fleet:
        return (chain.current[ROUTE_STATE, route] & (LATE if k < 0 else OVERLOADED << min(k, LAST_CAPACITY))) != 0
    whole = route_of(instance, chain.current, route)
    return (whole.times.warp if k < 0 else whole.cargo[max(k, 0)].excess) > 0


@formula
def count_vehicles(instance: Instance, chain: Chain, prices: Prices, change: int) -> None:
    current = chain.current
    used = current[TOTALS, USED] + change
    pay(current, fleet_price(prices, used) - fleet_price(prices, used - change))
    current[TOTALS, USED] = used
    for route in range(chain.routes):
        if is_idle(instance, chain, route):
            price = -next_vehicle_price(prices, used)
            if instance.has_fleet:
                price -= instance.fleet.vehicles[FIXED_PRICE, vehicle_on(instance, chain, route)]
                price = price if used < current[TOTALS, MOST_USED] else NO_PLACE
            current[ROUTE_PRICE, route] = price


@formula
def price_of(instance: Instance, prices: Prices, route: Segment) -> int:
    """Of a finished route. Any violation costs at least 1."""
    broken = penalty(instance, prices, route) + 1 if is_broken(instance, route) else 0
    return broken + route.duty.price if instance.has_fleet else broken


@formula
def list_day(instance: Instance, chain: Chain, route: int, vehicle: int, one: Addition, other: Addition) -> int:
    """Write out a route as that vehicle would drive it, with some more nodes. Returns the number of items."""
    count, slot = begin_day(instance, vehicle, chain.day), route
    while True:
        for place, first, second in one, other:
            if slot == place:
                count = append(chain.day, append(chain.day, count, first), second)
        slot = chain.current[NEXT, slot]
        if slot == route:
            return count
        count = append(chain.day, count, node_at(instance, chain, slot))


@formula
def _show_price(chain: Chain, route: int, price: int) -> None:
    current = chain.current
    current[ROUTE_PRICE, route], slot = price, current[NEXT, route]
    while slot != route:
        current[ROUTE_PRICE, slot], slot = price, current[NEXT, slot]


@formula
def _state_of(instance: Instance, route: Segment) -> int:
    state = IN_USE + FAULTY * (route.duty.faults > 0) + LATE * (route.times.warp > 0)
    for k in range(len(instance.capacity)):
        state |= OVERLOADED << min(k, LAST_CAPACITY) if route.cargo[k].excess > 0 else 0
    return state


@formula
def _reprice_vehicle(instance: Instance, chain: Chain, prices: Prices, route: int) -> None:
    """Scans compare summaries, so ROUTE_PRICE is the price by those. PAID is exact."""
    current, state, paid, before = chain.current, 0, 0, chain.current[ROUTE_STATE, route]
    if not is_idle(instance, chain, route):
        whole, vehicle = route_of(instance, current, route), vehicle_on(instance, chain, route)
        exact = finished(instance, whole)
        estimate = price_of(instance, prices, exact)
        if estimate != current[ROUTE_PRICE, route]:
            _show_price(chain, route, estimate)
        if has(instance, WALKS):
            count = list_day(instance, chain, route, vehicle, NO_ADDITION, NO_ADDITION)
            exact = finished(instance, walked(instance, whole, chain.day, count))
        state = _state_of(instance, exact)
        paid = price_of(instance, prices, exact) + instance.fleet.vehicles[FIXED_PRICE, vehicle]
    pay(current, paid - current[PAID, route])
    current[TOTALS, FAULTS] += (state > IN_USE) - (before > IN_USE)
    current[PAID, route], current[ROUTE_STATE, route] = paid, state
    if state == 0 or before == 0:
        count_vehicles(instance, chain, prices, min(state, 1) - min(before, 1))


@formula
def reprice(instance: Instance, chain: Chain, prices: Prices, route: int, was_empty: bool) -> None:
    """Bring the totals and the route's price in line with its summaries."""
    if instance.has_fleet:
        return _reprice_vehicle(instance, chain, prices, route)
    current = chain.current
    before, after = max(current[ROUTE_PRICE, route], 0), price_of(instance, prices, route_of(instance, current, route))
    if after != current[ROUTE_PRICE, route]:
        pay(current, after - before)
        current[TOTALS, FAULTS] += min(after, 1) - min(before, 1)
        _show_price(chain, route, after)
    is_empty = current[NEXT, route] == route
    if was_empty or is_empty:
        count_vehicles(instance, chain, prices, (1 if was_empty else 0) - (1 if is_empty else 0))
