"""A route that outgrows its vehicle may take a larger one of the same family, if that is idle."""

from routewarp.kernels.annealing.accounts import is_idle
from routewarp.kernels.annealing.chain import IDLE_ROUTES, Chain, vehicle_on
from routewarp.kernels.formulas.fleet import ARC_RATE, CAPACITY, FAMILY, FIXED_PRICE
from routewarp.kernels.formulas.instance import Instance, of_vehicle
from routewarp.kernels.formulas.limits import MOST_PENALTY, MOST_USAGE
from routewarp.kernels.formulas.segments import Segment
from routewarp.kernels.language.lanes import Lanes, formula, larger, where
from routewarp.kernels.language.numbers import weigh


@formula
def list_idle_routes(instance: Instance, chain: Chain) -> int:
    """One for each run of a class. Returns their number. Every thread writes the same."""
    count, last = 0, -1
    for route in range(chain.routes):
        if vehicle_on(instance, chain, route) != last and is_idle(instance, chain, route):
            chain.scratch[IDLE_ROUTES, count], count, last = route, count + 1, vehicle_on(instance, chain, route)
    return count


@formula
def _price(instance: Instance, vehicle: Lanes, length: Lanes) -> Lanes:
    driving = weigh(length, of_vehicle(instance, ARC_RATE, vehicle), MOST_USAGE)
    return of_vehicle(instance, FIXED_PRICE, vehicle) + driving


@formula
def cheapest_upgrade(instance: Instance, chain: Chain, route: Segment, idle: int) -> tuple[Lanes, Lanes]:
    """What more the route costs with one of the listed vehicles that holds its load, and that vehicle's route."""
    own, length = route.duty.vehicle, route.duty.usage.length
    family, least, found = of_vehicle(instance, FAMILY, own), MOST_PENALTY, -1
    now = _price(instance, own, length)
    for index in range(idle):
        other = vehicle_on(instance, chain, chain.scratch[IDLE_ROUTES, index])
        more = larger(_price(instance, other, length) - now, 0)
        is_better = (more < least) & (family == of_vehicle(instance, FAMILY, other))
        for k in range(len(instance.capacity)):
            load = of_vehicle(instance, CAPACITY + k, own) + route.cargo[k].excess
            is_better = is_better & (load <= of_vehicle(instance, CAPACITY + k, other))
        least, found = where(is_better, more, least), where(is_better, chain.scratch[IDLE_ROUTES, index], found)
    return least, found
