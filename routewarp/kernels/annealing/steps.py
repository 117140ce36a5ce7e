"""The kernel that runs some steps of ruin-and-recreate under simulated annealing on each member of a batch.

A member is a packed row of any of the problem's nodes. Those after its last depot are not routed yet.
"""

from typing import NamedTuple

from routewarp.kernels.annealing.chain import (
    ABSENCES,
    ABSENT,
    FAULTS,
    POOL,
    ROUTE_PRICE,
    TOTALS,
    Chain,
    copy_state,
    reprice,
    route_of,
    staged_slot,
    value_of,
)
from routewarp.kernels.annealing.chain_rows import Row, pack, unpack
from routewarp.kernels.annealing.recreate import Terms, prize_of, recreate
from routewarp.kernels.annealing.ruin import Ruining, ruin
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import MOST_PENALTY
from routewarp.kernels.formulas.prices import DOUBLING, HARD, LOAD_WEIGHT, UNIT_WEIGHT, WARP_WEIGHT, load_prices
from routewarp.kernels.language.lanes import Team, formula, program, sync
from routewarp.kernels.language.numbers import int64, weigh
from routewarp.kernels.language.random_numbers import draw, exponential
from routewarp.kernels.language.tables import Table, layer, load_int64, store_int64

# Columns of `controls`, which has a row for each member. The kernel writes those from BEST_ABSENT on.
SEED, STEPS, HEAT, STRINGS, LONGEST, CROSSING, PRIZE, PATIENCE, MAY_SKIP, RAISE, LOWER, BEST_ABSENT, BEST_VALUE = range(
    13
)
CONTROL_COLUMNS = 14

REWEIGH_EVERY = 16
LIGHTEST, HEAVIEST = UNIT_WEIGHT - 24 * DOUBLING, HARD - DOUBLING


class Annealing(NamedTuple):
    rows: Table
    absences: Table  # For each position of `rows`.
    best: Table  # The feasible row with the fewest unrouted nodes, and then the least value.
    controls: Table
    prices: Table
    scratch: Table
    states: Table  # Two layers for each team.
    arcs: Table
    cached: int
    width: int


@formula
def _chain_for(instance: Instance, job: Annealing, team: Team, member: int) -> Chain:
    depots, served = 0, 0
    for position in range(job.width):
        node = job.rows[member, position]
        depots += 1 if node == 0 else 0
        served += 1 if node > 0 and node != instance.reload else 0
    return Chain(
        layer(job.scratch, team.number),
        layer(job.states, 2 * team.number),
        layer(job.states, 2 * team.number + 1),
        layer(job.arcs, team.number),
        job.cached,
        depots - 1,
        depots - 1 + served,
        depots - 1 + served + instance.reloads * (served + 2),
    )


@formula
def _keep_if_best(job: Annealing, chain: Chain, member: int) -> None:
    absent, value, controls = chain.current[TOTALS, ABSENT], value_of(chain.current), job.controls
    if chain.current[TOTALS, FAULTS] > 0 or absent > controls[member, BEST_ABSENT]:
        return
    if absent < controls[member, BEST_ABSENT] or value < load_int64(controls, member, BEST_VALUE):
        controls[member, BEST_ABSENT] = absent
        store_int64(controls, member, BEST_VALUE, value)
        pack(chain, Row(job.best, job.absences, member, job.width))


@formula
def _reweigh(instance: Instance, job: Annealing, chain: Chain, member: int) -> None:
    """Raise the weight of each rule that is broken now, and lower the others."""
    current = chain.current
    for k in range(-instance.timed, len(instance.capacity)):
        broken = 0
        for route in range(chain.routes):
            if current[ROUTE_PRICE, route] > 0:
                whole = route_of(instance, current, route)
                broken |= whole.times.warp if k < 0 else whole.cargo[max(k, 0)].excess
        column = WARP_WEIGHT if k < 0 else LOAD_WEIGHT + k
        change = job.controls[member, RAISE] if broken else -job.controls[member, LOWER]
        job.prices[member, column] = min(max(job.prices[member, column] + change, LIGHTEST), HEAVIEST)
    prices = load_prices(instance, job.prices, member)
    for route in range(chain.routes):
        if current[ROUTE_PRICE, route] > 0:
            reprice(instance, chain, prices, route, False)


@formula
def _step(team: Team, instance: Instance, job: Annealing, chain: Chain, member: int, step: int) -> bool:
    """Ruin and recreate `current`, and say whether to keep the result."""
    controls, prices, current = job.controls, load_prices(instance, job.prices, member), chain.current
    key = draw(controls[member, SEED], step)
    terms = Terms(
        int64(0),
        current[TOTALS, ABSENT],
        controls[member, PRIZE],
        controls[member, PATIENCE],
        controls[member, MAY_SKIP],
    )
    threshold = value_of(current) + weigh(exponential(key, 0), controls[member, HEAT], MOST_PENALTY)
    for index in range(terms.absent):
        threshold += prize_of(chain, terms, current[POOL, index])
    terms = Terms(
        threshold + 1, 0 if terms.may_skip_orders else terms.absent, terms.prize, terms.patience, terms.may_skip_orders
    )
    how = Ruining(controls[member, STRINGS], controls[member, LONGEST], controls[member, CROSSING])
    ruin(team, instance, chain, prices, how, draw(key, 1), step)
    accepted = recreate(team, instance, chain, prices, terms, draw(key, 2))
    # Where a detour is quicker, taking a node out can make a route late.
    return accepted and (prices.loads[0] < HARD or current[TOTALS, FAULTS] == 0)


@program
def anneal(team: Team, instance: Instance, job: Annealing, member: int) -> None:
    """Run one member's steps, and write back its last and its best row."""
    if job.controls[member, STEPS] == 0:
        return
    chain, row = _chain_for(instance, job, team, member), Row(job.rows, job.absences, member, job.width)
    if team.thread == 0:
        unpack(instance, chain, load_prices(instance, job.prices, member), row)
    sync(team)
    staged_slot(team, instance, chain, 0)
    accepted = True
    for step in range(job.controls[member, STEPS] + 1):
        if step > 0:
            accepted = _step(team, instance, job, chain, member, step)
        reweigh = step % REWEIGH_EVERY == REWEIGH_EVERY - 1 and job.controls[member, RAISE] > 0
        if not accepted:
            copy_state(team, instance, chain, chain.saved, chain.current)
        sync(team)
        if team.thread == 0:
            if accepted:
                _keep_if_best(job, chain, member)
            if reweigh:
                _reweigh(instance, job, chain, member)
            for index in range(chain.current[TOTALS, ABSENT]):
                chain.scratch[ABSENCES, chain.current[POOL, index]] += 1
        sync(team)
        if accepted or reweigh:
            copy_state(team, instance, chain, chain.current, chain.saved)
    if team.thread == 0:
        pack(chain, row)
