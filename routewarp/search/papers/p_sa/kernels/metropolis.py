"""The kernel that runs a Markov chain of random feasible moves at one temperature, for each row of a batch."""

from typing import NamedTuple

from routewarp.kernels.annealing.chain import NEXT, NODE, ROUTE, TOTALS, USED, Chain, value_of
from routewarp.kernels.annealing.chain_rows import Row, pack, unpack
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import MOST_PENALTY, NO_MOVE
from routewarp.kernels.formulas.prices import Prices, fleet_price, load_prices
from routewarp.kernels.language.keys import NO_KEY, index_in, key_of, value_in
from routewarp.kernels.language.lanes import Team, formula, program
from routewarp.kernels.language.numbers import int64, weigh
from routewarp.kernels.language.random_numbers import below, draw, exponential
from routewarp.kernels.language.tables import Table, layer, load_int64, store_int64
from routewarp.search.papers.p_sa.kernels.random_moves import (
    POSITION,
    SLOT,
    Block,
    arc_change,
    is_feasible,
    make_move,
    move_at,
    number_route,
)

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
    scratch: Table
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
    key = NO_KEY
    for route in range(chain.routes):
        size = chain.scratch[POSITION, route]
        key = min(key, key_of(size if (size > 0) & (route != one) & (route != other) else NO_MOVE, route))
    return value_in(key), index_in(key)


@formula
def _draw_move(job: Metropolis, chain: Chain, shortest: int, shortest_route: int, key: int) -> tuple[Block, Block]:
    odds, slot = draw(key, 0), chain.routes + below(key, 1, job.nodes)
    if odds & 7 < SHORTEST_EIGHTHS * job.by_fleet:
        slot = chain.current[NEXT, shortest_route]
        for _ in range(below(key, 1, shortest)):
            slot = chain.current[NEXT, slot]
    near = chain.scratch[SLOT, job.near[chain.scratch[NODE, slot], below(key, 2, job.neighbours)]]
    there = near if odds >> 3 & 7 < NEAR_EIGHTHS else below(key, 2, chain.size)
    return move_at(chain, slot, there, draw(key, 3))


@formula
def _change(
    instance: Instance, job: Metropolis, chain: Chain, prices: Prices, shortest: int, one: Block, other: Block
) -> int:
    change = 0 if job.by_fleet else arc_change(instance, chain, one, other)
    first, second, moved = chain.current[ROUTE, one.before], chain.current[ROUTE, other.before], one.size - other.size
    if first == second:
        return change
    giver, taker = chain.scratch[POSITION, first], chain.scratch[POSITION, second]
    used, opened = chain.current[TOTALS, USED], (1 if taker == 0 else 0) - (1 if giver == moved else 0)
    if not job.by_fleet:
        return change + fleet_price(prices, used + opened) - fleet_price(prices, used)
    others = _shortest(chain, first, second)[0] if min(giver, taker) <= shortest else shortest
    return (
        int64(opened) * job.nodes + min(others, giver - moved if giver > moved else NO_MOVE, taker + moved) - shortest
    )


@program
def run_chain(team: Team, instance: Instance, job: Metropolis, number: int) -> None:
    """Take one chain through `steps` random moves. Each depends on the last, so one thread does it all."""
    if team.thread != 0:
        return
    scratch, current, size = layer(job.scratch, team.number), layer(job.states, team.number), job.slots + job.nodes
    chain, prices = (
        Chain(scratch, current, current, scratch, 1, job.slots, size, size),
        load_prices(instance, job.prices, 0),
    )
    unpack(instance, chain, prices, Row(job.rows, job.absences, number, size + 1))
    for route in range(job.slots):
        number_route(chain, route)
    for slot in range(job.slots, size):
        scratch[SLOT, scratch[NODE, slot]] = slot
    (shortest, shortest_route), seed = _shortest(chain, -1, -1), draw(job.seed, number)
    cost = int64(current[TOTALS, USED]) * job.nodes + shortest if job.by_fleet else value_of(current)
    least = load_int64(job.least, number, 0)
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
    store_int64(job.least, number, 0, least)
    pack(chain, Row(job.rows, job.absences, number, size + 1))
