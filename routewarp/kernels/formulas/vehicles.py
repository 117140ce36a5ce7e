"""A vehicle's route from end to end: its start with the stops that it keeps, its longest day, and what time costs."""

from routewarp.kernels.formulas.duty import duty_of, plain_duty
from routewarp.kernels.formulas.fleet import (
    DURATIONS,
    FIRST_KEPT,
    KEPT,
    LIMITS,
    LONGEST_DAY,
    OVERTIME_RATE,
    TIME_RATE,
    USUAL_DAY,
)
from routewarp.kernels.formulas.instance import Instance, has, of_vehicle
from routewarp.kernels.formulas.legs import leg
from routewarp.kernels.formulas.limits import DEAREST_VEHICLE, MOST_WARP
from routewarp.kernels.formulas.segments import Segment, join
from routewarp.kernels.formulas.time import Times, times_of
from routewarp.kernels.formulas.trips import cargo_of
from routewarp.kernels.formulas.usage import excess_driving, is_too_long
from routewarp.kernels.language.lanes import Lanes, for_each, formula, larger, smaller, where
from routewarp.kernels.language.numbers import int64, weigh
from routewarp.kernels.language.tables import Table


@formula
def visit_by(instance: Instance, vehicle: Lanes, node: Lanes) -> Segment:
    """Of an order or a reload."""
    is_depot = where(node >= instance.reload, 1, 0) if instance.has_reloads_or_batches else 0
    times, cargo = times_of(instance, node), for_each(instance.capacity, cargo_of, instance, node)
    return Segment(times, cargo, is_depot, duty_of(instance, vehicle, node, times))


@formula
def at_depot(instance: Instance, vehicle: Lanes, node: Lanes) -> Segment:
    stay = visit_by(instance, vehicle, node)
    return Segment(stay.times, stay.cargo, 1, stay.duty)


@formula
def end_of(instance: Instance, vehicle: int) -> Segment:
    return at_depot(instance, vehicle, instance.fleet.first_vehicle + vehicle)


@formula
def keeps_stops(instance: Instance, vehicle: Lanes) -> Lanes:
    """Then it is in use, even with nothing else to do."""
    return of_vehicle(instance, KEPT, vehicle) > 0


@formula
def continued(
    instance: Instance, prefix: Segment, last: int, nodes: Table, first: int, stop: int
) -> tuple[Segment, int]:
    """A prefix that ends at node `last`, with columns `first` to `stop` of a top row; and the cost of those arcs."""
    vehicle, cost = prefix.duty.vehicle, int64(0)
    for index in range(first, stop):
        onward = leg(instance, vehicle, last, nodes[0, index])
        last, cost = nodes[0, index], cost + onward.cost
        prefix = join(instance, prefix, onward, visit_by(instance, vehicle, last))
    return prefix, cost


@formula
def start_of_day(instance: Instance, vehicle: int) -> tuple[Segment, int]:
    """The prefix that each of its routes begins with, and the cost of the arcs to its kept stops."""
    kept = instance.fleet.kept
    first = of_vehicle(instance, FIRST_KEPT, vehicle)
    start = at_depot(instance, vehicle, kept[0, first])
    return continued(instance, start, kept[0, first], kept, first + 1, first + 1 + of_vehicle(instance, KEPT, vehicle))


@formula
def finished(instance: Instance, route: Segment) -> Segment:
    """A whole route, held to its vehicle's limits. Time beyond one counts as warp."""
    vehicle = route.duty.vehicle
    warp, faults, price = route.times.warp, route.duty.faults, route.duty.price
    if instance.timed and has(instance, DURATIONS):
        duration = route.times.span + route.times.warp
        overtime = larger(duration - of_vehicle(instance, USUAL_DAY, vehicle), 0)
        price = price + weigh(duration, of_vehicle(instance, TIME_RATE, vehicle), DEAREST_VEHICLE)
        price = price + weigh(overtime, of_vehicle(instance, OVERTIME_RATE, vehicle), DEAREST_VEHICLE)
        warp = warp + larger(duration - of_vehicle(instance, LONGEST_DAY, vehicle), 0)
    if has(instance, LIMITS):
        warp = warp + excess_driving(instance, vehicle, route.duty.usage)
        faults = faults + where(is_too_long(instance, vehicle, route.duty.usage), 1, 0)
    return Segment(Times(0, 0, 0, smaller(warp, MOST_WARP)), route.cargo, 1, plain_duty(vehicle, faults, price))
