"""Summaries of stretches of a route, and how two of them join in constant time.

Time follows Vidal et al. (2013), and the load rule Liu, Tang and Yao (2021).
"""

from typing import NamedTuple

from routewarp.core.instance import CLOSE, DELIVERY, LOAD_ROWS, OPEN, PICKUP, SERVICE, Arc, Instance
from routewarp.core.lanes import Lanes, for_each, formula, larger, smaller, where
from routewarp.core.limits import MOST_WARP, TOTAL_LOAD

NO_LEG = -2 * TOTAL_LOAD  # The peak of a stretch that is one stop. No load lifts it to zero.


class Times(NamedTuple):
    """Begun between `earliest` and `latest`, the stretch ends `span` later and has no more than `warp` of time warp."""

    earliest: Lanes
    latest: Lanes
    span: Lanes
    warp: Lanes


class Load(NamedTuple):
    delivery: Lanes
    pickup: Lanes
    peak: Lanes


class Cargo(NamedTuple):
    """For one capacity: the trips that are open at either end, and the excess of those closed in between."""

    head: Load
    tail: Load
    excess: Lanes


class Segment(NamedTuple):
    times: Times
    cargo: tuple[Cargo, ...]
    cut: Lanes  # 1 if it passes the depot. Otherwise `head` and `tail` are one trip.


@formula
def join_times(first: Times, driving: Lanes, second: Times) -> Times:
    reach = first.span + driving
    wait = larger(second.earliest - reach - first.latest, 0)
    warp = larger(first.earliest + reach - second.latest, 0)
    return Times(
        larger(second.earliest - reach, first.earliest) - wait,
        smaller(second.latest - reach, first.latest) + warp,
        reach + second.span + wait - warp,
        smaller(first.warp + second.warp + warp, MOST_WARP),
    )


@formula
def join_loads(instance: Instance, first: Load, arc: Arc, second: Load) -> Load:
    """The second stretch's deliveries ride through the first, and the first's pickups through the second."""
    peak = larger(first.peak + second.delivery, second.peak + first.pickup)
    if len(instance.rich):
        # A stop unloads all its batches before it loads any, so only legs between stops count.
        peak = where(arc.time < 0, peak, larger(peak, first.pickup + second.delivery))
    return Load(first.delivery + second.delivery, first.pickup + second.pickup, peak)


@formula
def _join_cargo(k: int, instance: Instance, first: Segment, arc: Arc, second: Segment) -> Cargo:
    before, after = first.cargo[k], second.cargo[k]
    trip = join_loads(instance, before.tail, arc, after.head)
    closed = where((first.cut & second.cut) > 0, larger(trip.peak - instance.capacity[k], 0), 0)
    return Cargo(
        where(first.cut > 0, before.head, trip),
        where(second.cut > 0, after.tail, trip),
        before.excess + after.excess + closed,
    )


@formula
def join(instance: Instance, first: Segment, arc: Arc, second: Segment) -> Segment:
    times = first.times
    if len(instance.timed):
        driving = where(arc.time < 0, arc.time + 1, arc.time) if len(instance.rich) else arc.time
        times = join_times(first.times, driving, second.times)
    cargo = for_each(instance.capacity, _join_cargo, instance, first, arc, second)
    return Segment(times, cargo, first.cut | second.cut)


@formula
def _node_cargo(k: int, instance: Instance, node: int) -> Cargo:
    delivery, pickup = instance.nodes[DELIVERY + LOAD_ROWS * k, node], instance.nodes[PICKUP + LOAD_ROWS * k, node]
    load = Load(delivery, pickup, NO_LEG if len(instance.rich) else larger(delivery, pickup))
    return Cargo(load, load, 0)


@formula
def visit(instance: Instance, node: int) -> Segment:
    nodes = instance.nodes
    times = Times(nodes[OPEN, node], nodes[CLOSE, node], nodes[SERVICE, node], 0)
    cut = 1 if len(instance.rich) and node == instance.reload else 0
    return Segment(times, for_each(instance.capacity, _node_cargo, instance, node), cut)


@formula
def depot(instance: Instance) -> Segment:
    """The start of a route, and as a suffix also its end."""
    at_depot = visit(instance, 0)
    return Segment(at_depot.times, at_depot.cargo, 1)


@formula
def anchored(prefix: Segment) -> Segment:
    """A prefix that leaves as early as it can. Its `span` is then the clock, which halves the work of a join."""
    times = prefix.times
    return Segment(Times(0, 0, times.earliest + times.span, times.warp), prefix.cargo, 1)
