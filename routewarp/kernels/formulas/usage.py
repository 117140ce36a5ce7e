"""Limits on a route's length, driving and stops: sums along the route, each with a most for the vehicle."""

from typing import NamedTuple

from routewarp.kernels.formulas.distance import Leg, is_within_stop, unmarked
from routewarp.kernels.formulas.fleet import MOST_DRIVING, MOST_LENGTH, MOST_STOPS
from routewarp.kernels.formulas.instance import Instance, of_vehicle
from routewarp.kernels.formulas.limits import MOST_USAGE
from routewarp.kernels.language.lanes import Lanes, formula, larger, smaller, where

USAGE_ROWS = 3


class Usage(NamedTuple):
    length: Lanes
    driving: Lanes
    stops: Lanes


@formula
def join_usage(first: Usage, leg: Leg, second: Usage) -> Usage:
    return Usage(
        length=smaller(first.length + unmarked(leg.length) + second.length, MOST_USAGE),
        driving=smaller(first.driving + larger(leg.time, 0) + second.driving, MOST_USAGE),
        stops=first.stops + second.stops - where(is_within_stop(leg), 1, 0),
    )


@formula
def excess_driving(instance: Instance, vehicle: Lanes, route: Usage) -> Lanes:
    return larger(route.driving - of_vehicle(instance, MOST_DRIVING, vehicle), 0)


@formula
def is_too_long(instance: Instance, vehicle: Lanes, route: Usage) -> Lanes:
    return (route.length > of_vehicle(instance, MOST_LENGTH, vehicle)) | (
        route.stops > of_vehicle(instance, MOST_STOPS, vehicle)
    )
