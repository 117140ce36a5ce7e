"""Chooses the idle vehicles that a piece of a fleet's solution may take up."""

from routewarp.kernels.formulas.distance import travel, unmarked
from routewarp.kernels.formulas.fleet import NEED
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import NO_MOVE
from routewarp.kernels.language.lanes import formula
from routewarp.kernels.language.random_numbers import below
from routewarp.kernels.language.tables import Table

OFFERED = 12  # The most.
DRAWS = 24  # For each, where there are more classes than that.


@formula
def _nearest_free(instance: Instance, table: Table, free: int, node: int, key: int) -> int:
    """Of some classes that may serve the node; or -1."""
    fleet, least, found = instance.fleet, NO_MOVE, -1
    for turn in range(DRAWS):
        vehicle = below(key, turn, fleet.classes)
        if table[free, vehicle] > 0 and not fleet.barred[fleet.stops[NEED, node], vehicle]:
            away = unmarked(travel(instance, fleet.first_vehicle + vehicle, node).cost)
            least, found = (away, vehicle) if away < least else (least, found)
    return found


@formula
def offer_vehicles(instance: Instance, table: Table, rows: tuple[int, int], node: int, key: int) -> int:
    """Take them from the row of each class's free vehicles, and list their nodes in the other. Returns how many."""
    classes, count = instance.fleet.classes, 0
    each = min(max(OFFERED // classes, 1), 2)
    for turn in range(min(each * classes, OFFERED)):
        vehicle = turn // each if classes <= OFFERED else _nearest_free(instance, table, rows[0], node, key ^ turn << 8)
        if vehicle >= 0 and table[rows[0], vehicle] > 0:
            table[rows[0], vehicle] -= 1
            table[rows[1], count], count = instance.fleet.first_vehicle + vehicle, count + 1
    return count
