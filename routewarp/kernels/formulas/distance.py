"""Arcs: the one accessor through which kernels get them, from a matrix or from coordinates.

The cost of a route is the sum of its arcs, so a move needs no summary for it: only the arcs that it adds and drops.
"""

from typing import Any, NamedTuple

from routewarp.kernels.formulas.fleet import ARRIVAL_SITE, COST_MATRICES, LOADS, NOT_AFTER, TIME_ROWS, TRAITS
from routewarp.kernels.formulas.instance import MATRIX, SERVICE, SITE, SPHERE, Instance, Ruler, X, Y, Z, has
from routewarp.kernels.language.lanes import Lanes, formula, larger, where
from routewarp.kernels.language.numbers import float32, float_of, int32, int64, square_root
from routewarp.kernels.language.tables import CACHE_LINE, layer, prefetch

CACHED_NODES = 300  # A matrix this small stays in a CPU's second-level cache.
EXACT_STEPS = 1 << 20  # The most of a ruler's that float32 finds to within a half.
CHORD_BITS = 18  # On a sphere, `arcs` has the arc over every 2**18-th chord.


class Arc(NamedTuple):
    """Between two nodes of one stop, `time` is `~service`: negative as a mark, and a refund of the second service."""

    cost: Lanes
    time: Lanes


class Leg(NamedTuple):
    """An arc where there is a fleet. That of a closed one, which a rule forbids, has all bits of `length` flipped."""

    cost: Lanes
    time: Lanes
    length: Lanes


AnyArc = Any  # A `Leg` where there is a fleet, and else an `Arc`.


@formula
def is_within_stop(arc: AnyArc) -> Lanes:
    return arc.time < 0


@formula
def unmarked(length: Lanes) -> Lanes:
    return length ^ (length >> 31)


@formula
def _length(instance: Instance, offset: tuple[Lanes, Lanes, Lanes]) -> Lanes:
    """On the grid of coordinates, in float32. Most GPUs take 64 times as long over a float64."""
    dx, dy, dz = float32(offset[0]), float32(offset[1]), float32(offset[2])
    straight = square_root(dx * dx + dy * dy + dz * dz)
    if instance.geometry != SPHERE:
        return straight
    step, beyond = int32(straight) >> CHORD_BITS, int32(straight) & ((1 << CHORD_BITS) - 1)
    rise = float32(instance.arcs[0, step + 1] - instance.arcs[0, step]) / float32(1 << CHORD_BITS)
    return float32(instance.arcs[0, step]) + rise * float32(beyond)


@formula
def _measured(ruler: Ruler, offset: tuple[Lanes, Lanes, Lanes], length: Lanes) -> Lanes:
    estimate = (length + float_of(ruler.slack)) * float_of(ruler.factor)
    if ruler.denominator == 0:
        steps = where(length == 0, 0, int32(estimate) + 1)
    else:  # The estimate is off by less than a half, so one comparison of squares settles it.
        near = int32(estimate + float32(0.5))
        square = int64(offset[0]) * offset[0] + int64(offset[1]) * offset[1]
        steps = near + (int64(near) * near * ruler.denominator < square * ruler.numerator + ruler.strict)
    return larger((steps + ruler.offset) >> ruler.shift, 0) * ruler.unit


@formula
def _on_grid(instance: Instance, origin: Lanes, target: Lanes) -> Arc:
    nodes, own_times = instance.nodes, instance.timed and instance.own_times
    dz = nodes[Z, origin] - nodes[Z, target] if instance.geometry == SPHERE else 0
    offset = nodes[X, origin] - nodes[X, target], nodes[Y, origin] - nodes[Y, target], dz
    length = _length(instance, offset)
    cost = _measured(instance.cost_ruler, offset, length)
    return Arc(cost, _measured(instance.time_ruler, offset, length) if own_times else cost)


@formula
def _between_sites(instance: Instance, origin: Lanes, target: Lanes) -> Arc:
    if instance.geometry != MATRIX:
        return _on_grid(instance, origin, target)
    cost = instance.arcs[origin, target]
    return Arc(cost, layer(instance.arcs, 1)[origin, target] if instance.timed and instance.own_times else cost)


@formula
def _on_network(instance: Instance, rows: tuple, origin: Lanes, target: Lanes) -> Leg:
    """A fleet's matrices lie one below the other. Where a road is missing, the one that is priced has a mark."""
    if instance.geometry != MATRIX:
        arc = _on_grid(instance, origin, target)
        return Leg(arc.cost, arc.time, arc.cost)
    cost = length = instance.arcs[rows[0] + origin, target]
    time = instance.arcs[rows[1] + origin, target] if instance.timed and instance.own_times else cost
    if has(instance, COST_MATRICES):
        length = unmarked(instance.arcs[rows[2] + origin, target]) ^ (cost >> 31)
    return Leg(unmarked(cost), unmarked(time), length)


@formula
def road(instance: Instance, rows: tuple, origin: Lanes, target: Lanes) -> Leg:
    """Between two nodes, before any vehicle's prices and pace. `rows` are where its three matrices begin."""
    stops = instance.fleet.stops
    start, end, traits = instance.nodes[SITE, origin], stops[ARRIVAL_SITE, target], stops[TRAITS, origin]
    way, loads = _on_network(instance, rows, larger(start, 0), larger(end, 0)), (traits & LOADS) != 0
    way = where(((start | end) < 0) | (loads & (origin == target)), Leg(0, 0, 0), way)
    way = Leg(way.cost, way.time, where((traits & stops[NOT_AFTER, target]) != 0, ~unmarked(way.length), way.length))
    if instance.has_reloads_or_batches:
        return where((start == end) & (target < instance.reload), Leg(0, ~instance.nodes[SERVICE, target], 0), way)
    return way


@formula
def travel(instance: Instance, origin: Lanes, target: Lanes) -> Arc:
    """With a fleet, it has the length of a `Leg` on the first network in place of a cost."""
    if instance.has_fleet:
        way = road(instance, (0, instance.fleet.vehicles[TIME_ROWS, 0], 0), origin, target)
        return Arc(way.length, way.time)
    if not instance.has_reloads_or_batches:
        return _between_sites(instance, origin, target)
    start, end = instance.nodes[SITE, origin], instance.nodes[SITE, target]
    arc = _between_sites(instance, start, end)
    return Arc(arc.cost, where(start == end, ~instance.nodes[SERVICE, origin], arc.time))


@formula
def is_tabulated(instance: Instance) -> bool:
    """Whether each arc is just a cell of `arcs`, by its two nodes."""
    return instance.geometry == MATRIX and not instance.has_reloads_or_batches and not instance.has_fleet


@formula
def expect_arcs(instance: Instance, origin: int) -> None:
    """Begin to fetch a node's row of the matrix. Gathers meet its lines in no order that a CPU could foresee."""
    if is_tabulated(instance) and instance.reload > CACHED_NODES:
        for times in range(1 + instance.own_times):
            for line in range(instance.reload // CACHE_LINE + 1):
                prefetch(layer(instance.arcs, times), origin, line * CACHE_LINE)
