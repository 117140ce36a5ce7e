"""The summary of a stretch of a route under all rules, and how two of them join in constant time."""

from typing import Any, NamedTuple

from routewarp.kernels.formulas.distance import AnyArc, Arc
from routewarp.kernels.formulas.duty import join_duties
from routewarp.kernels.formulas.fleet import RELEASES
from routewarp.kernels.formulas.instance import Instance, has
from routewarp.kernels.formulas.limits import OPEN_END
from routewarp.kernels.formulas.load import excess_load
from routewarp.kernels.formulas.release import held_back
from routewarp.kernels.formulas.time import Times, driving_time, join_times, leaving_early, times_of
from routewarp.kernels.formulas.trips import Cargo, cargo_of, join_cargo
from routewarp.kernels.language.lanes import Lanes, for_each, formula, where


class Segment(NamedTuple):
    times: Times
    cargo: tuple[Cargo, ...]  # For each capacity.
    passes_depot: Lanes  # 1 or 0.
    duty: Any  # A `Duty` where there is a fleet, and else 0.


@formula
def visit(instance: Instance, node: Lanes) -> Segment:
    is_reload = where(node == instance.reload, 1, 0) if instance.has_reloads_or_batches else 0
    return Segment(times_of(instance, node), for_each(instance.capacity, cargo_of, instance, node), is_reload, 0)


@formula
def depot(instance: Instance) -> Segment:
    """The start of a route, and as a suffix also its end."""
    at_depot = visit(instance, 0)
    return Segment(at_depot.times, at_depot.cargo, 1, 0)


@formula
def nothing(instance: Instance) -> Segment:
    """A stop that takes no time, has no load and is always open."""
    return Segment(Times(-OPEN_END, OPEN_END, 0, 0), for_each(instance.capacity, cargo_of, instance, 0), 0, 0)


@formula
def vehicle_of(instance: Instance, stretch: Segment) -> Lanes:
    return stretch.duty.vehicle if instance.has_fleet else 0


@formula
def join(instance: Instance, first: Segment, arc: AnyArc, second: Segment) -> Segment:
    times, driving, depots = first.times, driving_time(instance, arc), (first.passes_depot, second.passes_depot)
    if instance.has_fleet and instance.timed and has(instance, RELEASES):
        times = where(depots[0] > 0, held_back(times, first.duty.release, second.duty.release.ready), times)
    if instance.timed:
        times = join_times(times, driving, second.times)
    vehicle = vehicle_of(instance, first)
    cargo = for_each(instance.capacity, join_cargo, instance, vehicle, first.cargo, arc, second.cargo, depots)
    duty = join_duties(instance, first.duty, arc, driving, second.duty, depots) if instance.has_fleet else 0
    return Segment(times, cargo, first.passes_depot | second.passes_depot, duty)


@formula
def spliced(
    instance: Instance, prefix: Segment, entering: Arc, piece: Segment, leaving: Arc, suffix: Segment
) -> Segment:
    return join(instance, join(instance, prefix, entering, piece), leaving, suffix)


@formula
def anchored(instance: Instance, prefix: Segment) -> Segment:
    """A stretch from the start of its route, in the form in which it is kept. A fleet's vehicles may leave late."""
    return Segment(prefix.times if instance.has_fleet else leaving_early(prefix.times), prefix.cargo, 1, prefix.duty)


@formula
def is_broken(instance: Instance, route: Segment) -> Lanes:
    """Whether it is late, has a fault, or a trip that it closes is overloaded."""
    excess = (route.times.warp if instance.timed else 0) | (route.duty.faults if instance.has_fleet else 0)
    for cargo in route.cargo:
        excess = excess | cargo.excess
    return excess > 0


@formula
def is_hopeless(instance: Instance, prefix: Segment) -> bool:
    """Whether a prefix is broken, or has too much on board already."""
    found = is_broken(instance, prefix)
    for k in range(len(instance.capacity)):
        found = found or excess_load(instance, k, vehicle_of(instance, prefix), prefix.cargo[k].tail) > 0
    return found
