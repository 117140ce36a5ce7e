"""Legs: arcs as one vehicle drives them, at its own prices and pace."""

from routewarp.kernels.formulas.distance import Arc, Leg, road, unmarked
from routewarp.kernels.formulas.fleet import (
    ARC_RATE,
    COST_ROWS,
    DRIVING_PRICES,
    DRIVING_RATE,
    LENGTH_ROWS,
    PACE,
    PACE_BITS,
    PACES,
    RATES,
    TIME_ROWS,
)
from routewarp.kernels.formulas.instance import Instance, has, of_vehicle
from routewarp.kernels.formulas.limits import LONGEST_ARC
from routewarp.kernels.language.lanes import Lanes, formula, larger, where
from routewarp.kernels.language.numbers import int32, int64, weigh


@formula
def _driven(instance: Instance, vehicle: Lanes, way: Leg) -> Leg:
    cost, time = way.cost, way.time
    if instance.timed and has(instance, PACES):
        paced = (int64(time) * of_vehicle(instance, PACE, vehicle) + instance.fleet.pace_rounding) >> PACE_BITS
        time = where(time > 0, int32(paced), time)
    if has(instance, RATES):
        cost = weigh(cost, of_vehicle(instance, ARC_RATE, vehicle), LONGEST_ARC)
    if instance.timed and has(instance, DRIVING_PRICES):
        cost = cost + weigh(larger(time, 0), of_vehicle(instance, DRIVING_RATE, vehicle), LONGEST_ARC)
    return Leg(cost, time, way.length)


@formula
def leg(instance: Instance, vehicle: Lanes, origin: Lanes, target: Lanes) -> Leg:
    rows = (
        of_vehicle(instance, COST_ROWS, vehicle),
        of_vehicle(instance, TIME_ROWS, vehicle),
        of_vehicle(instance, LENGTH_ROWS, vehicle),
    )
    return _driven(instance, vehicle, road(instance, rows, origin, target))


@formula
def staged_leg(instance: Instance, vehicle: Lanes, arc: Arc) -> Leg:
    """From what `travel` gave, where all vehicles share one network."""
    time = arc.time if instance.has_reloads_or_batches else unmarked(arc.time)
    return _driven(instance, vehicle, Leg(unmarked(arc.cost), time, arc.cost))
