"""The kernel that writes a chain back as a span of a long row."""

from typing import NamedTuple

from routewarp.kernels.annealing.batch import (
    BEST_ABSENT,
    BEST_VALUE,
    CHANGE,
    END,
    FIRST_ABSENT,
    FIRST_VALUE,
    NODES,
    START,
    WAITS,
    Batch,
    is_open,
    resting_chain,
)
from routewarp.kernels.annealing.chain import (
    LEAD_SLOT,
    MEMBERS,
    NEXT,
    NODE,
    NODE_AT,
    ROUTE,
    SOURCE,
    WAITED,
    Chain,
    value_of,
    vehicle_on,
)
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import NO_MOVE, PADDING
from routewarp.kernels.formulas.vehicles import keeps_stops
from routewarp.kernels.language.lanes import Team, formula, program
from routewarp.kernels.language.numbers import int64
from routewarp.kernels.language.tables import Table, layer, load_int64, store_int64

# Which state to write: the last; the best; the best if it leaves fewer nodes out than the first, and else the last; or
# the best only if it leaves none out.
LAST, BEST, GAINS, COMPLETE = range(4)


class Closing(NamedTuple):
    batch: Batch
    target: Table  # As the batch's rows, with the same spans. Padding follows each, up to the next.
    which: int


@formula
def _put(target: Table, position: int, node: int, waited: int) -> int:
    target[NODES, position], target[WAITS, position] = node, waited
    return position + 1


@formula
def _put_stretch(job: Closing, position: int, first: int, last: int) -> int:
    """Backwards if it has been reversed."""
    for index in range(max(last - first, first - last) + 1):
        source = first + index if first < last else first - index
        position = _put(job.target, position, ~job.batch.rows[NODES, source], job.batch.rows[WAITS, source])
    return position


@formula
def _is_out(instance: Instance, chain: Chain, links: Table, slot: int) -> bool:
    """With a fleet: whether it leads a request of which no member is routed."""
    if not instance.has_fleet:
        return links[ROUTE, slot] < 0
    is_out = chain.slots[LEAD_SLOT, slot] == slot
    for member in range(slot, slot + chain.slots[MEMBERS, slot] if is_out else slot):
        is_out = is_out and links[ROUTE, member] < 0
    return is_out


@formula
def _write(instance: Instance, job: Closing, chain: Chain, links: Table, position: int) -> int:
    slots = chain.slots
    for route in range(chain.routes):
        slot = links[NEXT, route]
        if instance.has_fleet and (slot != route or keeps_stops(instance, vehicle_on(instance, chain, route))):
            position = _put(job.target, position, slots[NODE, route], 0)
        while slot != route:
            if instance.has_fleet and slot >= chain.movable:
                position = _put(job.target, position, links[NODE_AT, slot], 0)
            elif instance.has_reloads_or_batches or slot < chain.movable:
                position = _put(job.target, position, slots[NODE, slot], slots[WAITED, slot])
            else:
                position = _put_stretch(job, position, slots[SOURCE, slot], slots[SOURCE, links[NEXT, slot]])
                slot = links[NEXT, slot]
            slot = links[NEXT, slot]
        position = _put(job.target, position, 0, 0)
    for slot in range(chain.routes, chain.movable):
        if _is_out(instance, chain, links, slot):
            position = _put(job.target, position, slots[NODE, slot], slots[WAITED, slot])
    return position


@program
def close_chain(team: Team, instance: Instance, job: Closing, member: int) -> None:
    """Write one chain, and note how much its value has changed."""
    batch, members = job.batch, job.batch.members
    if team.thread != 0 or not is_open(batch, member):
        return
    chain, fewest = resting_chain(team, batch, member), members[member, BEST_ABSENT]
    is_best = job.which != LAST and (job.which != GAINS or fewest < members[member, FIRST_ABSENT])
    change = int64(0)
    if not is_best or fewest <= (0 if job.which == COMPLETE else NO_MOVE - 1):
        start, links = members[member, START], layer(batch.best, member) if is_best else chain.current
        for position in range(_write(instance, job, chain, links, start), members[member, END]):
            job.target[NODES, position] = PADDING
        value = load_int64(members, member, BEST_VALUE) if is_best else value_of(chain.current)
        change = value - load_int64(members, member, FIRST_VALUE)
    store_int64(members, member, CHANGE, change)
