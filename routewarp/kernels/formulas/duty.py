"""What a summary holds besides times and loads, where each route has a vehicle of its own.

A stretch is summarised for the vehicle that drives it. One of the two that join is always a prefix or a suffix, or both
lie within one trip.
"""

from typing import NamedTuple

from routewarp.kernels.formulas.distance import Leg
from routewarp.kernels.formulas.fleet import BARS, CARRIED, LIMITS, NEED, RELEASES, SHIPMENTS
from routewarp.kernels.formulas.instance import Instance, has
from routewarp.kernels.formulas.limits import OPEN_END
from routewarp.kernels.formulas.release import RELEASE_ROWS, Release, join_releases, release_of
from routewarp.kernels.formulas.time import Times
from routewarp.kernels.formulas.usage import USAGE_ROWS, Usage, join_usage
from routewarp.kernels.language.lanes import Lanes, formula, where
from routewarp.kernels.language.tables import Table, look_up

VEHICLE_ROW, FAULTS_ROW, FIRST_ROWS = range(3)


class Duty(NamedTuple):
    vehicle: Lanes
    faults: Lanes  # Rules that are kept or broken, and have no weight: a barred stop, a closed arc, and the like.
    carried: Lanes  # Shipments picked up, less those delivered, in the trip that is open.
    usage: Usage
    release: Release
    price: Lanes  # Of a finished route's time.


@formula
def plain_duty(vehicle: Lanes, faults: Lanes, price: Lanes) -> Duty:
    return Duty(vehicle, faults, 0, Usage(0, 0, 0), Release(0, 0, OPEN_END), price)


@formula
def duty_of(instance: Instance, vehicle: Lanes, node: Lanes, times: Times) -> Duty:
    fleet = instance.fleet
    faults = look_up(fleet.barred, fleet.stops[NEED, node], vehicle, fleet.classes) if has(instance, BARS) else 0
    carried = fleet.stops[CARRIED, node] if has(instance, SHIPMENTS) else 0
    release = release_of(instance, node, times) if instance.timed and has(instance, RELEASES) else Release(0, 0, 0)
    return Duty(vehicle, faults, carried, Usage(0, 0, where(node < instance.reload, 1, 0)), release, 0)


@formula
def join_duties(instance: Instance, first: Duty, leg: Leg, driving: Lanes, second: Duty, depots: tuple) -> Duty:
    """A trip that delivers more shipments than it picks up is a fault. `timetable.py` tells which they are."""
    faults, carried = first.faults + second.faults + where(leg.length < 0, 1, 0), first.carried + second.carried
    closes = (depots[0] & depots[1]) > 0
    faults, carried = faults + where(closes & (carried < 0), 1, 0), where(closes, 0, carried)
    usage, release = first.usage, first.release
    if has(instance, LIMITS):
        usage = join_usage(first.usage, leg, second.usage)
    if instance.timed and has(instance, RELEASES):
        release = join_releases(first.release, driving, second.release, depots)
    return Duty(first.vehicle, faults, carried, usage, release, 0)


@formula
def _usage_row(instance: Instance) -> int:
    return FIRST_ROWS + has(instance, SHIPMENTS)


@formula
def _release_row(instance: Instance) -> int:
    return _usage_row(instance) + USAGE_ROWS * has(instance, LIMITS)


@formula
def end_rows(instance: Instance) -> int:
    return _release_row(instance) + RELEASE_ROWS * has(instance, RELEASES)


@formula
def load_end(instance: Instance, table: Table, row: int, column: Lanes, is_prefix: bool) -> Duty:
    usage, release = Usage(0, 0, 0), Release(0, 0, 0)
    if has(instance, LIMITS):
        at = row + _usage_row(instance)
        usage = Usage(table[at, column], table[at + 1, column], table[at + 2, column])
    if instance.timed and has(instance, RELEASES):
        at = row + _release_row(instance)
        release = Release(0 if is_prefix else table[at, column], table[at, column], table[at + 1, column])
    carried = table[row + FIRST_ROWS, column] if has(instance, SHIPMENTS) else 0
    return Duty(table[row + VEHICLE_ROW, column], table[row + FAULTS_ROW, column], carried, usage, release, 0)


@formula
def store_end(instance: Instance, table: Table, row: int, column: int, end: Duty, is_prefix: bool) -> None:
    table[row + VEHICLE_ROW, column], table[row + FAULTS_ROW, column] = end.vehicle, end.faults
    if has(instance, SHIPMENTS):
        table[row + FIRST_ROWS, column] = end.carried
    if has(instance, LIMITS):
        at = row + _usage_row(instance)
        table[at, column], table[at + 1, column], table[at + 2, column] = end.usage
    if instance.timed and has(instance, RELEASES):
        at = row + _release_row(instance)
        table[at, column] = end.release.since if is_prefix else end.release.ready
        table[at + 1, column] = end.release.due
