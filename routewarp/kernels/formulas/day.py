"""A route written out stop by stop, for the rules that no summary can hold; and the checks of its order."""

from routewarp.kernels.formulas.fleet import (
    CARRIED,
    COLLECTS,
    FIRST_KEPT,
    KEPT,
    NOT_AFTER,
    ORIGIN,
    STRICT_BACKHAULS,
    TRAITS,
)
from routewarp.kernels.formulas.instance import SITE, Instance, has
from routewarp.kernels.language.lanes import formula
from routewarp.kernels.language.tables import Table

# Rows of a day. ITEM has its nodes from the start to the end, and STOP_OF their stops, as batches may share one. The
# next five are by stop, and the last four by the number of breaks that have been taken.
ITEM, STOP_OF, STOP_NODE, DRIVING, STAY, NOT_BEFORE, TOO_FULL, OVERLOADS, LATENESS, CLOCK, LEAVE_BY = range(11)
DAY_ROWS = 11


@formula
def append(day: Table, count: int, node: int) -> int:
    """Node 0 is none. Returns the new count."""
    day[ITEM, count] = node
    return count + (node != 0)


@formula
def begin_day(instance: Instance, vehicle: int, day: Table) -> int:
    """With the start and the kept stops. Returns their number."""
    first, count = instance.fleet.vehicles[FIRST_KEPT, vehicle], 1 + instance.fleet.vehicles[KEPT, vehicle]
    for index in range(count):
        day[ITEM, index] = instance.fleet.kept[0, first + index]
    return count


@formula
def parted_shipments(instance: Instance, day: Table, count: int) -> int:
    """The deliveries whose pickups do not come before them in their trips."""
    stops, faults = instance.fleet.stops, 0
    for index in range(1, count):
        origin, earlier = stops[ORIGIN, day[ITEM, index]], index - 1
        if origin != 0:
            while day[ITEM, earlier] < instance.reload and day[ITEM, earlier] != origin:
                earlier -= 1
            faults += day[ITEM, earlier] != origin
    return faults


@formula
def undelivered(instance: Instance, day: Table, count: int) -> int:
    """1 if a shipment is still on board at the end."""
    carried = 0
    for index in range(1, count):
        carried += instance.fleet.stops[CARRIED, day[ITEM, index]]
    return 1 if carried > 0 else 0


@formula
def early_backhauls(instance: Instance, day: Table, count: int) -> int:
    """The stops that deliver after a pickup of their trip; and if it is strict, the first stops that only pick up."""
    stops, faults, collected, collects, delivers, is_first = instance.fleet.stops, 0, 0, 0, 0, True
    for index in range(1, count - 1):
        node, following = day[ITEM, index], day[ITEM, index + 1]
        collects, delivers = collects | stops[TRAITS, node] & COLLECTS, delivers | stops[NOT_AFTER, node] & COLLECTS
        if following >= instance.reload or instance.nodes[SITE, following] != instance.nodes[SITE, node]:
            faults += (collected & delivers) != 0
            faults += has(instance, STRICT_BACKHAULS) and is_first and collects > delivers
            is_first = node >= instance.reload
            collected, collects, delivers = 0 if is_first else collected | collects, 0, 0
    return faults
