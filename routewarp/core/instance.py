"""A problem as kernels see it, and the one accessor through which they get arcs.

Node 0 is the depot, nodes from 1 are customers or their batches, and the last node is a reload. A *site* is the place
of a node: batches of one customer share one, and so do the depot and a reload.
"""

import math
from typing import Any, NamedTuple, cast

from numba.extending import overload

from routewarp.core.lanes import CACHE_LINE, Function, Lanes, Table, formula, lanewise, larger, prefetch, sheet, where

# Rows of `Instance.nodes`. The two loads repeat for each capacity.
SITE, OPEN, CLOSE, SERVICE, BULK, X, Y, Z, DELIVERY, PICKUP = range(10)
LOAD_ROWS = 2

MATRIX, PLANE, SPHERE = range(3)
CACHED_NODES = 300  # A matrix this small stays in a CPU's second-level cache.
CHORD_BITS = 18  # On a sphere, `arcs` has the arc over every 2**18-th chord.

# A switch is a tuple so that it is part of the type: a kernel compiled with it off holds none of its code.
Switch = tuple[int, ...]


class Ruler(NamedTuple):
    """Turns a length on the grid into fixed point: `((ceil(length * factor) + offset) >> shift) * unit`."""

    factor: float
    offset: int
    shift: int
    unit: int
    slack: float  # Added to the length, where the grid has moved the points.


class Instance(NamedTuple):
    nodes: Table
    arcs: Table  # A sheet of costs, then one of times.
    capacity: tuple[int, ...]
    timed: Switch
    rich: Switch  # Reloads or batches.
    reload: int  # Its node.
    reloads: int  # 1 where routes may use it.
    geometry: int
    two_way: int  # 1 where an arc may differ from its reverse.
    own_times: int  # 1 where an arc's time may differ from its cost.
    cost_ruler: Ruler
    time_ruler: Ruler


def by_features(plain: Function, rich: Function) -> Function:
    """One of two formulas, by the instance that is their first argument. The other is not even compiled."""

    def either(instance: Instance, *arguments: Any) -> Any:
        return (rich if instance.rich else plain)(instance, *arguments)

    @overload(either, strict=False, jit_options={"forceinline": True})
    def choose(instance: Any, *arguments: Any) -> Any:
        return rich if len(instance[Instance._fields.index("rich")]) else plain

    return cast(Function, either)


class Arc(NamedTuple):
    """Between two nodes of one stop, `time` is `~service`: negative as a mark, and a refund of the second service."""

    cost: Lanes
    time: Lanes


@formula
def _measure(nodes: Table, curve: Table, geometry: int, ruler: Ruler, origin: int, target: int) -> int:
    """No product here feeds a sum of floats, so a device that fuses the two gets the same integer."""
    dx = nodes[X, origin] - nodes[X, target]
    dy = nodes[Y, origin] - nodes[Y, target]
    dz = nodes[Z, origin] - nodes[Z, target]
    length = math.sqrt(float(dx * dx + dy * dy + dz * dz))
    if length == 0:
        return 0
    if geometry == SPHERE:
        chord = int(length)
        step = chord >> CHORD_BITS
        rise = (curve[0, step + 1] - curve[0, step]) * (chord - (step << CHORD_BITS))
        length = float(curve[0, step] + (rise >> CHORD_BITS))
    steps = int(math.ceil((length + ruler.slack) * ruler.factor))  # noqa: RUF046 (a float on CUDA)
    return larger((steps + ruler.offset) >> ruler.shift, 0) * ruler.unit


@formula
def _look_up(instance: Instance, times: int, origin: Lanes, target: Lanes) -> Lanes:
    if instance.geometry == MATRIX:
        return sheet(instance.arcs, times)[origin, target]
    ruler = instance.time_ruler if times else instance.cost_ruler
    return lanewise(_measure, (instance.nodes, instance.arcs, instance.geometry, ruler), origin, target)


@formula
def _between_sites(instance: Instance, origin: Lanes, target: Lanes) -> Arc:
    cost = _look_up(instance, 0, origin, target)
    if len(instance.timed) and instance.own_times:
        return Arc(cost, _look_up(instance, 1, origin, target))
    return Arc(cost, cost)


@formula
def is_tabulated(instance: Instance) -> bool:
    """Whether each arc is just a cell of `arcs`, by its two nodes."""
    return instance.geometry == MATRIX and not len(instance.rich)


@formula
def expect_arcs(instance: Instance, origin: int) -> None:
    """Begin to fetch a node's row of the matrix. Gathers meet its lines in no order that a CPU could foresee."""
    if is_tabulated(instance) and instance.reload > CACHED_NODES:
        for times in range(1 + instance.own_times):
            for line in range(instance.reload // CACHE_LINE + 1):
                prefetch(sheet(instance.arcs, times), origin, line * CACHE_LINE)


@formula
def travel(instance: Instance, origin: Lanes, target: Lanes) -> Arc:
    if not len(instance.rich):
        return _between_sites(instance, origin, target)
    start, end = instance.nodes[SITE, origin], instance.nodes[SITE, target]
    arc = _between_sites(instance, start, end)
    return Arc(arc.cost, where(start == end, -1 - instance.nodes[SERVICE, origin], arc.time))
