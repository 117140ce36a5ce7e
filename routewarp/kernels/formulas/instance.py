"""A problem as kernels see it.

Node 0 is the depot, nodes from 1 are customers or their batches, and the last node is a reload. A *site* is the place
of a node: batches of one customer share one, and so do the depot and a reload. A fleet adds nodes: see `fleet.py`.
"""

from typing import NamedTuple

from routewarp.kernels.formulas.fleet import Fleet
from routewarp.kernels.language.lanes import Lanes, formula
from routewarp.kernels.language.numbers import Int64
from routewarp.kernels.language.tables import Table, look_up

# Rows of `Instance.nodes`. X, Y and Z are by site, and the two loads repeat for each capacity.
SITE, OPEN, CLOSE, SERVICE, BULK, X, Y, Z, DELIVERY, PICKUP = range(10)
LOAD_ROWS = 2

MATRIX, PLANE, SPHERE = range(3)


class Ruler(NamedTuple):
    """Turns a length on the grid into fixed point: `((steps + offset) >> shift) * unit`.

    `steps` is `(length + slack) * factor` rounded up. Where there is a denominator, that is done exactly.
    """

    factor: int  # The bits of a float32, as the next.
    slack: int  # For where the grid has moved the points.
    numerator: Int64  # Of the factor's square.
    denominator: Int64
    strict: int  # 1 if a whole number is rounded up too.
    offset: int
    shift: int
    unit: int


class Instance(NamedTuple):
    """Kernels are compiled for the number of capacities and for each switch, which is a `bool`."""

    nodes: Table
    arcs: Table  # A layer of costs, then one of times.
    capacity: tuple[int, ...]
    timed: bool
    has_reloads_or_batches: bool
    has_fleet: bool  # Whether there is any rule beyond the classic ones. Only then is `fleet` read.
    reload: int  # Its node.
    reloads: int  # 1 where routes may use it.
    geometry: int
    two_way: int  # 1 where an arc may differ from its reverse.
    own_times: int  # 1 where an arc's time may differ from its cost.
    cost_ruler: Ruler
    time_ruler: Ruler
    fleet: Fleet


@formula
def has(instance: Instance, rule: int) -> bool:
    return (instance.fleet.rules & rule) != 0


@formula
def of_vehicle(instance: Instance, row: int, vehicle: Lanes) -> Lanes:
    return look_up(instance.fleet.vehicles, row, vehicle, instance.fleet.classes)
