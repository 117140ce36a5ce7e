"""The tables of a problem whose routes each have a vehicle of their own, or whose orders have further rules.

After the orders' nodes come a reload for each depot that allows one, a *vehicle node* for each class of vehicles, and a
start node for each class. A route leaves its vehicle node where the class starts, or from its last kept stop, and comes
back to it where the class ends. In a formula, a *vehicle* is the number of a class.
"""

from typing import NamedTuple

from routewarp.kernels.language.tables import Table

# Rows of `vehicles`. Rates are the bits of a float32, PACE is a share of 2**PACE_BITS, and the three ROWS say where the
# class's matrices begin in `Instance.arcs`. Classes of one FAMILY differ only in capacity, fixed price and ARC_RATE.
NUMBER, FAMILY, FIXED_PRICE, ARC_RATE, DRIVING_RATE, TIME_RATE, OVERTIME_RATE, TASK_RATE, PACE = range(9)
COST_ROWS, TIME_ROWS, LENGTH_ROWS, STAY_ROWS, USUAL_DAY, LONGEST_DAY, MOST_LENGTH, MOST_DRIVING = range(9, 17)
MOST_STOPS, FIRST_KEPT, KEPT, FIRST_BREAK, BREAKS, CAPACITY = range(17, 23)  # CAPACITY repeats.
PACE_BITS = 30

# Rows of `stops`, by node. An arc is closed if its origin's TRAITS share a bit with its target's NOT_AFTER.
ARRIVAL_SITE, TRAITS, NOT_AFTER, NEED, RELEASE, SINCE, CARRIED, ORIGIN, PLACE, FIRST_WINDOW, WINDOWS = range(11)
# A request is an order, a shipment or a group. Its members form a ring, and REQUEST_SIZE is 0 at a shipment's delivery.
LEAD, NEXT_MEMBER, REQUEST_SIZE = range(11, 14)
STOP_ROWS = 14
LOADS, RELOADS, COLLECTS = 1, 2, 4  # Traits. A start and a reload both load.
NOWHERE = -1  # The site of an open start or end.

OPENS, CLOSES = range(2)  # Rows of `windows`.
MINUTES, BREAK_WINDOW, BREAK_WINDOWS, MAX_LOAD = range(4)  # Rows of `breaks`. MAX_LOAD repeats.
MOST_BREAKS = 30  # For one vehicle, as each takes a bit.

# Which requests a search may leave out. Twice this is the column of `prizes` with what that costs, or with REQUIRED.
SERVE_ALL, BY_PRIZE, BY_LOSS = range(3)
REQUIRED = -1

# Bits of `Fleet.rules`. They are read at run time, and spare a problem the work of the rules that it lacks.
(
    SIZES,  # Capacities differ.
    RATES,  # So do the prices of arcs.
    DRIVING_PRICES,
    PACES,
    UNSTAGED,  # There are several networks of roads, or several depots to reload at.
    COST_MATRICES,
    BARS,  # Skills, pins or kept routes.
    LIMITS,  # On length, driving or stops.
    DURATIONS,  # They have a limit or a price.
    RELEASES,
    SHIPMENTS,
    UPGRADES,  # Some family has several classes.
    WALKS,  # A rule has no exact summary, so `timetable.py` must walk each route.
    FINISH_INSIDE,
    BREAK_LOADS,
    STRICT_BACKHAULS,
    OPTIONAL,  # Some request has a prize.
) = (1 << bit for bit in range(17))


class Fleet(NamedTuple):
    vehicles: Table
    stops: Table
    barred: Table  # [need, vehicle]: 1 if it may not serve a node with that need.
    reloads: Table  # [choice, vehicle]: a reload's node.
    kept: Table  # In its top row: for each class its start node, and then the nodes that it keeps.
    windows: Table  # Those of a node or a break follow one another, by their opening.
    breaks: Table
    stays: Table  # By site: a row of service times, and under it a row of setup times.
    prizes: Table  # [node, column]
    classes: int
    first_vehicle: int  # Its node.
    reload_choices: int
    pace_rounding: int
    rules: int


FLEET_TABLES = Fleet._fields.index("classes")
