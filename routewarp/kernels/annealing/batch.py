"""A batch of chains in device memory, where they stay from launch to launch.

Each chain is opened from a span of one long row: its routes, each followed by the depot, and then the nodes that are
not routed. A node that is to stay where it is has all its bits flipped. Chains come in *groups*, such as the pieces of
one solution, and how many a group has just now is known only on the device.

With a fleet, each route begins with its vehicle node, and any one member stands for a request that is not routed.
"""

from typing import NamedTuple

from routewarp.kernels.annealing.chain import (
    ABSENT,
    FAULTS,
    LINK_ROWS,
    NODE_AT,
    TOP,
    TOTALS,
    Chain,
    copy_rows,
    value_of,
)
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.language.lanes import Team, formula, lanes, sync
from routewarp.kernels.language.tables import Table, layer, load_int64, store_int64

# Rows of the long row's table. WAITS has the steps for which the node at each position has been out.
NODES, WAITS = range(2)
ROW_ROWS = 2

# Columns of `members`. A span may grow until END. Kernels write those from ROUTES on, and each value takes two cells.
START, STOP, END, WAY, MOST_ROUTES = range(5)
ROUTES, MOVABLE, SIZE, STRINGS, LONGEST, TYPICAL_ARC, FIRST_ABSENT, BEST_ABSENT = range(5, 13)
FIRST_VALUE, BEST_VALUE, CHANGE = range(13, 19, 2)
ROUND = 19  # Counts the rounds of trials, so that the same job gives new steps.
MEMBER_COLUMNS = 20

# How a chain crosses infeasible ground: not at all, by leaving nodes out at a price, or by weights that adapt.
STRICT, SKIPPING, PENALISED = range(3)
IDLE = -1


class Batch(NamedTuple):
    rows: Table
    members: Table  # A row for each chain, as in `prices`.
    prices: Table
    slots: Table  # A layer for each chain, as in the next two.
    states: Table
    best: Table  # The links of its best feasible state: that with the fewest nodes out, and then the least value.
    counts: Table  # In its top row, the chains of each group.
    days: Table  # A layer for each team.
    group_size: int  # The most.
    skipping: int


@formula
def is_open(batch: Batch, member: int) -> bool:
    return member % batch.group_size < batch.counts[0, member // batch.group_size]


@formula
def chain_in(team: Team, batch: Batch, member: int, current: Table, scratch: Table, arcs: Table, cached: int) -> Chain:
    routes, movable, size = batch.members[member, ROUTES], batch.members[member, MOVABLE], batch.members[member, SIZE]
    slots, day = layer(batch.slots, member), layer(batch.days, team.number)
    return Chain(slots, current, scratch, arcs, cached, routes, movable, size, day, batch.skipping)


@formula
def resting_chain(team: Team, batch: Batch, member: int) -> Chain:
    """In its own memory, for work that needs neither scratch nor staged arcs."""
    state = layer(batch.states, member)
    return chain_in(team, batch, member, state, state, state, 0)


@formula
def keep_if_best(team: Team, instance: Instance, batch: Batch, chain: Chain, member: int) -> None:
    current, members = chain.current, batch.members
    absent, value, fewest = current[TOTALS, ABSENT], value_of(current), members[member, BEST_ABSENT]
    is_better = absent < fewest or (absent == fewest and value < load_int64(members, member, BEST_VALUE))
    if is_better and current[TOTALS, FAULTS] == 0:
        sync(team)
        members[member, BEST_ABSENT] = absent
        store_int64(members, member, BEST_VALUE, value)
        copy_rows(team, current, layer(batch.best, member), LINK_ROWS, current[TOTALS, TOP])
        if instance.has_fleet and instance.has_reloads_or_batches:
            for first in range(0, current[TOTALS, TOP], team.width):
                layer(batch.best, member)[NODE_AT, lanes(team, first)] = current[NODE_AT, lanes(team, first)]
