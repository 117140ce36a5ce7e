"""The kernel that runs a Markov chain of random feasible moves at one temperature, for each row of a batch."""

from typing import NamedTuple

from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import MOST_PENALTY, NO_MOVE
from routewarp.kernels.formulas.prices import Prices, fleet_price, load_prices
from routewarp.kernels.language.keys import NO_KEY, index_in, key_of, value_in
from routewarp.kernels.language.lanes import Team, formula, program
from routewarp.kernels.language.numbers import int64, weigh
from routewarp.kernels.language.random_numbers import below, draw, exponential
from routewarp.kernels.language.tables import Table, layer, load_int64, store_int64
from routewarp.search.papers.p_sa.kernels.linked_routes import (
    ARC_COST,
    NEXT,
    NODE,
    ROUTE,
    ROUTE_SIZE,
    SLOT_OF_NODE,
    pack,
    unpack,
)
from routewarp.search.papers.p_sa.kernels.random_moves import (
    Exchange,
    arc_change,
    is_feasible,
    is_inside_route,
    make_move,
    move_at,
)

# Uniform draws are nearly all infeasible or far too dear, so some eighths of the moves are aimed.
NEAR_EIGHTHS = 6  # These put their customer after one of its neighbours.
SHORTEST_EIGHTHS = 1  # These take their customer from the shortest route, where its size is part of the cost.
AIM, CUSTOMER, TARGET, SHAPE, ACCEPTANCE = range(5)  # The counters of a step's random numbers.
NO_ROUTE = -1


class Metropolis(NamedTuple):
    current: Table  # A packed row for each chain,
    current_cost: Table  # and its cost, in two cells.
    best: Table  # The same of the cheapest that each chain has had.
    best_cost: Table
    prices: Table  # One row for all.
    neighbours: Table  # [node, rank]: customers that it could well follow.
    states: Table  # A layer for each team: see `linked_routes`.
    routes: int  # Empty ones too.
    customers: int
    by_fleet: int  # If 1, the cost is routes x customers + the size of the shortest route. If 0, it is the objective.
    neighbour_count: int
    seed: int
    steps: int
    temperature: int  # As a weight for `exponential`.


class Fleet(NamedTuple):
    used: int
    shortest_route: int
    shortest_size: int


@formula
def _shortest_but(job: Metropolis, state: Table, one: int, other: int) -> tuple[int, int]:
    """Of the routes in use but these two, the one with the fewest customers, and how many it has."""
    key = NO_KEY
    for route in range(job.routes):
        size = state[ROUTE_SIZE, route]
        counts = (size > 0) & (route != one) & (route != other)
        key = min(key, key_of(size if counts else NO_MOVE, route))
    return index_in(key), value_in(key)


@formula
def _fleet(job: Metropolis, state: Table, used: int) -> Fleet:
    """Only the paper's cost needs the shortest route."""
    route, size = _shortest_but(job, state, NO_ROUTE, NO_ROUTE) if job.by_fleet else (NO_ROUTE, 0)
    return Fleet(used, route, size)


@formula
def _routes_in_use(job: Metropolis, state: Table) -> int:
    used = 0
    for route in range(job.routes):
        used += min(state[ROUTE_SIZE, route], 1)
    return used


@formula
def _cost(job: Metropolis, state: Table, prices: Prices, fleet: Fleet) -> int:
    if job.by_fleet:
        return int64(fleet.used) * job.customers + fleet.shortest_size
    cost = fleet_price(prices, fleet.used)
    for slot in range(job.routes + job.customers):
        cost += state[ARC_COST, slot]
    return cost


@formula
def _draw_move(job: Metropolis, state: Table, fleet: Fleet, key: int) -> Exchange:
    aim = draw(key, AIM)
    from_shortest, to_neighbour = aim & 7 < SHORTEST_EIGHTHS * job.by_fleet, aim >> 3 & 7 < NEAR_EIGHTHS
    slot = job.routes + below(key, CUSTOMER, job.customers)
    if from_shortest:
        slot = fleet.shortest_route
        for _ in range(1 + below(key, CUSTOMER, fleet.shortest_size)):
            slot = state[NEXT, slot]
    neighbour = job.neighbours[state[NODE, slot], below(key, TARGET, job.neighbour_count)]
    near, anywhere = state[SLOT_OF_NODE, neighbour], below(key, TARGET, job.routes + job.customers)
    return move_at(state, slot, near if to_neighbour else anywhere, draw(key, SHAPE))


@formula
def _change(
    instance: Instance, job: Metropolis, state: Table, prices: Prices, fleet: Fleet, move: Exchange
) -> tuple[int, int]:
    """Of the cost, and of the number of routes in use."""
    arcs = 0 if job.by_fleet else arc_change(instance, state, move)
    if is_inside_route(move):
        return int64(arcs), 0
    giver, taker = state[ROUTE, move.one.before], state[ROUTE, move.other.before]
    giver_size, taker_size = state[ROUTE_SIZE, giver], state[ROUTE_SIZE, taker]
    given = move.one.size - move.other.size
    opened = (1 if taker_size == 0 else 0) - (1 if giver_size == given else 0)
    if not job.by_fleet:
        return arcs + fleet_price(prices, fleet.used + opened) - fleet_price(prices, fleet.used), opened
    shortest = fleet.shortest_size
    if min(giver_size, taker_size) <= shortest:
        shortest = _shortest_but(job, state, giver, taker)[1]
    shortest = min(shortest, taker_size + given, giver_size - given if giver_size > given else NO_MOVE)
    return int64(opened) * job.customers + shortest - fleet.shortest_size, opened


@program
def run_chain(team: Team, instance: Instance, job: Metropolis, chain: int) -> None:
    """Take one chain through `steps` random moves. Each depends on the last, so one thread does it all."""
    if team.thread != 0:
        return
    state, prices = layer(job.states, team.number), load_prices(instance, job.prices, 0)
    unpack(instance, state, job.routes, job.current, chain)
    fleet = _fleet(job, state, _routes_in_use(job, state))
    cost, best_cost = _cost(job, state, prices, fleet), load_int64(job.best_cost, chain, 0)
    seed = draw(job.seed, chain)
    for step in range(job.steps):
        key = draw(seed, step)
        move = _draw_move(job, state, fleet, key)
        if move.one.size == 0:
            continue
        change, opened = _change(instance, job, state, prices, fleet, move)
        if change > 0 and change > weigh(exponential(key, ACCEPTANCE), job.temperature, MOST_PENALTY):
            continue
        if is_feasible(instance, state, move):
            make_move(instance, state, move)
            cost += change
            fleet = _fleet(job, state, fleet.used + opened)
            if cost < best_cost:
                best_cost = cost
                pack(state, job.routes, job.best, chain)
    # A tie counts only now, so that the best can drift across a plateau without being packed at every step.
    if cost <= best_cost:
        pack(state, job.routes, job.best, chain)
    store_int64(job.best_cost, chain, 0, min(cost, best_cost))
    pack(state, job.routes, job.current, chain)
    store_int64(job.current_cost, chain, 0, cost)
