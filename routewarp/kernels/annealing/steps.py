"""The kernel that takes a chain through steps of ruin-and-recreate under simulated annealing."""

from typing import NamedTuple

from routewarp.kernels.annealing.accounts import breaks_rule, is_faulty, reprice
from routewarp.kernels.annealing.batch import (
    LONGEST,
    PENALISED,
    SKIPPING,
    STRINGS,
    TYPICAL_ARC,
    WAY,
    Batch,
    chain_in,
    is_open,
    keep_if_best,
)
from routewarp.kernels.annealing.chain import (
    ABSENCES,
    ABSENT,
    FAULTS,
    POOL,
    RUINED,
    STAGED,
    TOP,
    TOTALS,
    TOTALS_COLUMNS,
    WAITED,
    Chain,
    copy_state,
    staged_slot,
    state_rows,
    value_of,
)
from routewarp.kernels.annealing.recreate import Terms, bonuses, prize_of, recreate
from routewarp.kernels.annealing.ruin import Ruining, ruin
from routewarp.kernels.annealing.trials import Trials
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import MOST_PENALTY
from routewarp.kernels.formulas.prices import (
    DOUBLING,
    HARD,
    LOAD_WEIGHT,
    UNIT_WEIGHT,
    WARP_WEIGHT,
    is_hard,
    load_prices,
)
from routewarp.kernels.language.lanes import Team, formula, lanes, program, sync
from routewarp.kernels.language.numbers import bits_of, float_of, int32, int64, ratio, weigh
from routewarp.kernels.language.random_numbers import below, draw, exponential
from routewarp.kernels.language.tables import Table, layer

REWEIGH_EVERY = 16
HOTTEST = 16.0  # Times the launch's temperature, however long a chain's arcs are.
LIGHTEST, HEAVIEST = UNIT_WEIGHT - 24 * DOUBLING, HARD - DOUBLING


class Steps(NamedTuple):
    """What a launch asks of all its chains."""

    seed: int
    number: int  # Of steps for each.
    nominal_size: int  # Of a chain that takes `number` steps; others take theirs in proportion. 0: all alike.
    heat: int  # The temperature, as a weight for `exponential`.
    typical_arc: int  # The temperature is for chains whose arcs are this long. 0: for all alike.
    crossing: int  # In how many of 256 steps two routes also exchange their tails,
    reversing: int  # in how many a stretch is reversed,
    bold: int  # and in how many the insertions may make matters worse before they make them better.
    prize: int  # For leaving a node out,
    patience: int  # and more for each step that it has been out.
    bonus: int  # On top of every prize of an optional request.
    heavier: int  # What a weight gains when its rule is broken,
    lighter: int  # and loses when it is kept.
    kick: int  # Bits of a float32: how much hotter a trial is until it first changes something.


class Step(NamedTuple):
    key: int  # Of its random numbers.
    number: int
    heat: int
    focus: int  # The slot to ruin around, or 0 for any.


class Workplace(NamedTuple):
    """The memory of the teams: a layer for each, and in `states` two."""

    scratch: Table
    states: Table
    arcs: Table
    cached: int


class Annealing(NamedTuple):
    batch: Batch
    workplace: Workplace
    steps: Steps
    trials: Trials


@formula
def reweigh(instance: Instance, batch: Batch, chain: Chain, member: int, heavier: int, lighter: int) -> None:
    """Raise the weight of each rule that is broken now, and lower the others."""
    for k in range(-instance.timed, len(instance.capacity)):
        broken = False
        for route in range(chain.routes):
            broken = broken or (is_faulty(instance, chain, route) and breaks_rule(instance, chain, route, k))
        column = WARP_WEIGHT if k < 0 else LOAD_WEIGHT + k
        weight = batch.prices[member, column] + (heavier if broken else -lighter)
        batch.prices[member, column] = min(max(weight, LIGHTEST), HEAVIEST)
    prices = load_prices(instance, batch.prices, member)
    for route in range(chain.routes):
        if is_faulty(instance, chain, route):
            reprice(instance, chain, prices, route, False)


@formula
def heat_of(job: Annealing, member: int) -> int:
    own = job.batch.members[member, TYPICAL_ARC]
    if job.steps.typical_arc == 0 or own == 0:
        return job.steps.heat
    return bits_of(float_of(job.steps.heat) * min(float_of(ratio(own, job.steps.typical_arc)), HOTTEST))


@formula
def merit_of(chain: Chain, terms: Terms) -> int:
    """The value, with the prizes of the nodes that are out."""
    total = value_of(chain.current)
    for index in range(chain.current[TOTALS, ABSENT]):
        total += prize_of(chain, terms, chain.current[POOL, index])
    return total


@formula
def terms_of(job: Annealing, member: int, threshold: int, absent: int, is_bold: bool) -> Terms:
    steps, may_skip = job.steps, job.batch.members[member, WAY] == SKIPPING
    return Terms(threshold, 0 if may_skip else absent, steps.prize, steps.patience, steps.bonus, may_skip, is_bold)


@formula
def take_step(
    team: Team, instance: Instance, job: Annealing, chain: Chain, member: int, step: Step
) -> tuple[bool, int]:
    """Ruin and recreate the chain. Returns whether to keep the result, and one of the slots that it removed."""
    key = step.key
    members, prices, current = job.batch.members, load_prices(instance, job.batch.prices, member), chain.current
    slack = weigh(exponential(key, 0), step.heat, MOST_PENALTY)
    threshold = merit_of(chain, terms_of(job, member, int64(0), 0, False)) + slack + 1
    threshold += bonuses(instance, chain, job.steps.bonus)
    terms = terms_of(job, member, threshold, current[TOTALS, ABSENT], below(key, 3, 256) < job.steps.bold)
    strings, longest = members[member, STRINGS], members[member, LONGEST]
    how = Ruining(strings, longest, job.steps.crossing, job.steps.reversing, step.focus)
    removed = ruin(team, instance, chain, prices, how, draw(key, 1), step.number)
    accepted = recreate(team, instance, chain, prices, terms, draw(key, 2))
    # Where a detour is quicker, taking a node out can make a route late.
    return accepted and not (is_hard(prices) and current[TOTALS, FAULTS] > 0), removed


@formula
def take_up(team: Team, instance: Instance, job: Annealing, member: int) -> tuple[Chain, Table]:
    """A working copy of the chain in this team's memory, and a second that undoes rejected steps."""
    place, state = job.workplace, layer(job.batch.states, member)
    current, saved = layer(place.states, 2 * team.number), layer(place.states, 2 * team.number + 1)
    arcs = layer(place.arcs, team.number if place.cached else member)
    chain = chain_in(team, job.batch, member, current, layer(place.scratch, team.number), arcs, place.cached)
    for first in range(0, max(chain.size + 1, TOTALS_COLUMNS), team.width):
        slot = lanes(team, first)
        chain.scratch[RUINED, slot], chain.scratch[STAGED, slot] = -1, -1
        chain.scratch[ABSENCES, slot] = chain.slots[WAITED, slot]
        for row in range(state_rows(instance)):
            current[row, slot] = saved[row, slot] = state[row, slot]
    sync(team)
    staged_slot(team, instance, chain, 0)
    return chain, saved


@formula
def _step_count(steps: Steps, chain: Chain) -> int:
    nodes = chain.movable - chain.routes
    if nodes == 0 or chain.routes == 0:
        return 0
    return steps.number if steps.nominal_size == 0 else int32(int64(steps.number) * nodes // steps.nominal_size) + 1


@program
def anneal(team: Team, instance: Instance, job: Annealing, member: int) -> None:
    """Take one chain through its steps."""
    batch, steps = job.batch, job.steps
    if not is_open(batch, member):
        return
    chain, saved = take_up(team, instance, job, member)
    current, seed, heat = chain.current, draw(steps.seed, member), heat_of(job, member)
    adapts = batch.members[member, WAY] == PENALISED and steps.heavier > 0
    for step in range(_step_count(steps, chain)):
        accepted = take_step(team, instance, job, chain, member, Step(draw(seed, step), step, heat, 0))[0]
        reweighs, top = adapts and step % REWEIGH_EVERY == REWEIGH_EVERY - 1, current[TOTALS, TOP]
        if accepted:
            keep_if_best(team, instance, batch, chain, member)
        else:
            copy_state(team, instance, saved, current, top)
        if reweighs:
            sync(team)
            if team.thread == 0:
                reweigh(instance, batch, chain, member, steps.heavier, steps.lighter)
        for index in range(team.thread, current[TOTALS, ABSENT], team.threads):
            chain.scratch[ABSENCES, current[POOL, index]] += 1
        if accepted or reweighs:
            copy_state(team, instance, current, saved, top)
        sync(team)
    copy_state(team, instance, current, layer(batch.states, member), chain.size)
    for first in range(0, chain.movable, team.width):
        chain.slots[WAITED, lanes(team, first)] = chain.scratch[ABSENCES, lanes(team, first)]
