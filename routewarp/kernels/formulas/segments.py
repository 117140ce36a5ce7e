"""The summary of a stretch of a route under all rules, and how two of them join in constant time."""

from typing import NamedTuple

from routewarp.kernels.formulas.distance import Arc
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import OPEN_END
from routewarp.kernels.formulas.time import Times, driving_time, join_times, leaving_early, times_of
from routewarp.kernels.formulas.trips import Cargo, cargo_of, join_cargo
from routewarp.kernels.language.lanes import Lanes, for_each, formula, where


class Segment(NamedTuple):
    times: Times
    cargo: tuple[Cargo, ...]  # For each capacity.
    passes_depot: Lanes  # 1 or 0.


@formula
def visit(instance: Instance, node: Lanes) -> Segment:
    is_reload = where(node == instance.reload, 1, 0) if instance.has_reloads_or_batches else 0
    return Segment(times_of(instance, node), for_each(instance.capacity, cargo_of, instance, node), is_reload)


@formula
def depot(instance: Instance) -> Segment:
    """The start of a route, and as a suffix also its end."""
    at_depot = visit(instance, 0)
    return Segment(at_depot.times, at_depot.cargo, 1)


@formula
def nothing(instance: Instance) -> Segment:
    """A stop that takes no time, has no load and is always open."""
    return Segment(Times(-OPEN_END, OPEN_END, 0, 0), for_each(instance.capacity, cargo_of, instance, 0), 0)


@formula
def join(instance: Instance, first: Segment, arc: Arc, second: Segment) -> Segment:
    times = join_times(first.times, driving_time(instance, arc), second.times) if instance.timed else first.times
    depots = first.passes_depot, second.passes_depot
    cargo = for_each(instance.capacity, join_cargo, instance, first.cargo, arc, second.cargo, depots)
    return Segment(times, cargo, first.passes_depot | second.passes_depot)


@formula
def spliced(
    instance: Instance, prefix: Segment, entering: Arc, piece: Segment, leaving: Arc, suffix: Segment
) -> Segment:
    return join(instance, join(instance, prefix, entering, piece), leaving, suffix)


@formula
def anchored(prefix: Segment) -> Segment:
    """A stretch from the start of its route, in the form in which it is kept."""
    return Segment(leaving_early(prefix.times), prefix.cargo, 1)


@formula
def is_broken(instance: Instance, route: Segment) -> Lanes:
    """Whether it is late, or a trip that it closes is overloaded."""
    excess = route.times.warp if instance.timed else 0
    for cargo in route.cargo:
        excess = excess | cargo.excess
    return excess > 0
