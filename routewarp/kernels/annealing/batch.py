"""A batch of chains in device memory, where they stay from launch to launch.

Each chain is opened from a span of one long row: its routes, each followed by the depot, and then the nodes that are
not routed. A node that is to stay where it is has all its bits flipped. Chains come in *groups*, such as the pieces of
one solution, and how many a group has just now is known only on the device.
"""

from typing import NamedTuple

from routewarp.kernels.annealing.chain import ABSENT, FAULTS, LINK_ROWS, TOP, TOTALS, Chain, copy_rows, value_of
from routewarp.kernels.language.lanes import Team, formula, sync
from routewarp.kernels.language.tables import Table, layer, load_int64, store_int64

# Rows of the long row's table. WAITS has the steps for which the node at each position has been out.
NODES, WAITS = range(2)
ROW_ROWS = 2

# Columns of `members`. A span may grow until END. Kernels write those from ROUTES on, and each value takes two cells.
START, STOP, END, WAY, ROUTES, MOVABLE, SIZE, STRINGS, LONGEST, TYPICAL_ARC, FIRST_ABSENT, BEST_ABSENT = range(12)
FIRST_VALUE, BEST_VALUE, CHANGE = range(12, 18, 2)
ROUND = 18  # Counts the rounds of trials, so that the same job gives new steps.
MEMBER_COLUMNS = 19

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
    group_size: int  # The most.


@formula
def is_open(batch: Batch, member: int) -> bool:
    return member % batch.group_size < batch.counts[0, member // batch.group_size]


@formula
def chain_in(batch: Batch, member: int, current: Table, scratch: Table, arcs: Table, cached: int) -> Chain:
    routes, movable, size = batch.members[member, ROUTES], batch.members[member, MOVABLE], batch.members[member, SIZE]
    return Chain(layer(batch.slots, member), current, scratch, arcs, cached, routes, movable, size)


@formula
def resting_chain(batch: Batch, member: int) -> Chain:
    """In its own memory, for work that needs neither scratch nor staged arcs."""
    state = layer(batch.states, member)
    return chain_in(batch, member, state, state, state, 0)


@formula
def keep_if_best(team: Team, batch: Batch, chain: Chain, member: int) -> None:
    current, members = chain.current, batch.members
    absent, value, fewest = current[TOTALS, ABSENT], value_of(current), members[member, BEST_ABSENT]
    is_better = absent < fewest or (absent == fewest and value < load_int64(members, member, BEST_VALUE))
    if is_better and current[TOTALS, FAULTS] == 0:
        sync(team)
        members[member, BEST_ABSENT] = absent
        store_int64(members, member, BEST_VALUE, value)
        copy_rows(team, current, layer(batch.best, member), LINK_ROWS, current[TOTALS, TOP])
