"""The kernel that runs a Markov chain of random feasible moves at one temperature, for each row of a batch."""

from typing import NamedTuple

from routewarp.core.chain import NEXT, NODE, ROUTE, STOPS, TALLY, USED, Chain, value_of
from routewarp.core.chain_rows import Row, pack, unpack
from routewarp.core.instance import Instance
from routewarp.core.lanes import Table, Team, formula, sheet, weigh
from routewarp.core.limits import MOST_PENALTY, NO_MOVE
from routewarp.core.prices import Prices, fleet_price, load_prices
from routewarp.core.random_moves import POSITION, Block, arc_change, is_feasible, make_move, move_at, number_route
from routewarp.core.random_numbers import below, draw, exponential
from routewarp.core.summaries import load_wide, store_wide

SLOT = STOPS  # A row of `notes`, by node.
# Uniform draws are nearly all infeasible or far too dear, so some eighths of the moves are aimed.
NEAR_EIGHTHS = 6  # These put their node after one of its neighbours.
SHORTEST_EIGHTHS = 1  # These take their node from the shortest route, where its length is the cost.


class Metropolis(NamedTuple):
    rows: Table
    best: Table  # The cheapest row that each chain has had,
    least: Table  # and its cost, in two cells.
    prices: Table  # One row for all.
    near: Table  # [node, rank]: nodes that it could well follow.
    absences: Table  # Unused, but packing writes it.
    notes: Table
    states: Table
    slots: int
    nodes: int
    by_fleet: int  # If 1, a row's cost is routes x nodes + the nodes of its shortest route. If 0, it is its value.
    neighbours: int
    seed: int
    steps: int
    heat: int  # The temperature, as a weight for `exponential`.


@formula
def _shortest(chain: Chain, one: int, other: int) -> tuple[int, int]:
    """The fewest nodes of any route in use but these two, and that route."""
    key = NO_MOVE << 32
    for route in range(chain.routes):
        size = chain.notes[POSITION, route]
        key = min(key, ((size if (size > 0) & (route != one) & (route != other) else NO_MOVE) << 32) + route)
    return key >> 32, key & 0xFFFFFFFF


@formula
def _draw_move(job: Metropolis, chain: Chain, shortest: int, shortest_route: int, key: int) -> tuple[Block, Block]:
    odds, slot = draw(key, 0), chain.routes + below(key, 1, job.nodes)
    if odds & 7 < SHORTEST_EIGHTHS * job.by_fleet:
        slot = chain.live[NEXT, shortest_route]
        for _ in range(below(key, 1, shortest)):
            slot = chain.live[NEXT, slot]
    near = chain.notes[SLOT, job.near[chain.notes[NODE, slot], below(key, 2, job.neighbours)]]
    there = near if odds >> 3 & 7 < NEAR_EIGHTHS else below(key, 2, chain.size)
    return move_at(chain, slot, there, draw(key, 3))


@formula
def _change(
    instance: Instance, job: Metropolis, chain: Chain, prices: Prices, shortest: int, one: Block, other: Block
) -> int:
    change = 0 if job.by_fleet else arc_change(instance, chain, one, other)
    first, second, moved = chain.live[ROUTE, one.before], chain.live[ROUTE, other.before], one.size - other.size
    if first == second:
        return change
    giver, taker = chain.notes[POSITION, first], chain.notes[POSITION, second]
    used, opened = chain.live[TALLY, USED], (1 if taker == 0 else 0) - (1 if giver == moved else 0)
    if not job.by_fleet:
        return change + fleet_price(prices, used + opened) - fleet_price(prices, used)
    others = _shortest(chain, first, second)[0] if min(giver, taker) <= shortest else shortest
    return opened * job.nodes + min(others, giver - moved if giver > moved else NO_MOVE, taker + moved) - shortest


@formula
def run_chain(team: Team, instance: Instance, job: Metropolis, number: int) -> None:
    """Program: take one chain through `steps` random moves. Each depends on the last, so one thread does it all."""
    if team.thread != 0:
        return
    notes, live, size = sheet(job.notes, team.number), sheet(job.states, team.number), job.slots + job.nodes
    chain, prices = Chain(notes, live, live, notes, 1, job.slots, size, size), load_prices(instance, job.prices, 0)
    unpack(instance, chain, prices, Row(job.rows, job.absences, number, size + 1))
    for route in range(job.slots):
        number_route(chain, route)
    for slot in range(job.slots, size):
        notes[SLOT, notes[NODE, slot]] = slot
    (shortest, shortest_route), seed = _shortest(chain, -1, -1), draw(job.seed, number)
    cost = live[TALLY, USED] * job.nodes + shortest if job.by_fleet else value_of(live)
    least = load_wide(job.least, number, 0)
    for step in range(job.steps + 1):
        # A tie counts at the end, so that the best can drift across a plateau without being packed at every step.
        if cost < least or (cost == least and step == job.steps):
            least = cost
            pack(chain, Row(job.best, job.absences, number, size + 1))
        key = draw(seed, step)
        one, other = _draw_move(job, chain, shortest, shortest_route, key)
        if one.size == 0 or step == job.steps:
            continue
        change = _change(instance, job, chain, prices, shortest, one, other)
        if change > 0 and change > weigh(exponential(key, 4), job.heat, MOST_PENALTY):
            continue
        if is_feasible(instance, chain, one, other):
            make_move(instance, chain, prices, one, other)
            cost += change
            if job.by_fleet:
                shortest, shortest_route = _shortest(chain, -1, -1)
    store_wide(job.least, number, 0, least)
    pack(chain, Row(job.rows, job.absences, number, size + 1))
