"""The kernel that merges the outcomes of a round of trials into their chain."""

from routewarp.kernels.annealing.batch import (
    PENALISED,
    ROUND,
    WAY,
    is_open,
    keep_if_best,
    resting_chain,
)
from routewarp.kernels.annealing.chain import (
    ABSENT,
    FAULTS,
    POOL,
    ROUTE,
    TOP,
    TOTALS,
    WAITED,
    copy_state,
    pay,
    state_rows,
    value_of,
)
from routewarp.kernels.annealing.steps import Annealing, reweigh
from routewarp.kernels.annealing.trials import (
    EVERYTHING,
    MERIT,
    TOUCHED,
    Trials,
    route_bit,
    trials_of,
)
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import NO_MOVE
from routewarp.kernels.language.keys import least_with_index
from routewarp.kernels.language.lanes import Team, formula, lanes, program, spread, sync, where
from routewarp.kernels.language.tables import Table, layer


@formula
def _best_left(team: Team, trials: Trials, first: int, count: int, taken: int) -> tuple[int, int]:
    """The best outcome that changes something, and none of the routes that are taken. NO_MOVE if there is none."""
    merits, items = spread(team, NO_MOVE), spread(team, 0)
    for start in range(first, first + count, team.width):
        item = lanes(team, start)
        touched, merit = trials.results[TOUCHED, item], trials.results[MERIT, item]
        better = (item < first + count) & (touched != 0) & ((touched & taken) == 0) & (merit < merits)
        merits, items = where(better, merit, merits), where(better, item, items)
    return least_with_index(team, merits, items)


@formula
def _adopt(team: Team, instance: Instance, state: Table, outcome: Table, touched: int) -> None:
    for first in range(0, outcome[TOTALS, TOP], team.width):
        slot = lanes(team, first)
        route = outcome[ROUTE, slot]
        adopted = (route >= 0) & ((route_bit(route) & touched) != 0)
        for row in range(state_rows(instance)):
            if row != POOL and row != TOTALS:
                state[row, slot] = where(adopted, outcome[row, slot], state[row, slot])


@program
def merge_trials(team: Team, instance: Instance, job: Annealing, member: int) -> None:
    """Give a chain the best of its outcomes, and then each next best that changes other routes."""
    batch, trials = job.batch, job.trials
    if not is_open(batch, member):
        return
    chain, (first, count), taken = resting_chain(team, batch, member), trials_of(batch, trials, member), 0
    state = chain.current
    value, faults = value_of(state), state[TOTALS, FAULTS]
    while taken != EVERYTHING:
        merit, item = _best_left(team, trials, first, count, taken)
        if merit == NO_MOVE:
            break
        outcome, touched = layer(trials.outcomes, item), trials.results[TOUCHED, item]
        if touched == EVERYTHING:
            copy_state(team, instance, outcome, state, outcome[TOTALS, TOP])
        else:
            _adopt(team, instance, state, outcome, touched)
            if team.thread == 0:
                pay(state, value_of(outcome) - value)
                state[TOTALS, FAULTS] += outcome[TOTALS, FAULTS] - faults
        taken |= touched
    sync(team)
    if team.thread == 0:
        batch.members[member, ROUND] += 1
    keep_if_best(team, instance, batch, chain, member)
    for index in range(team.thread, state[TOTALS, ABSENT], team.threads):
        chain.slots[WAITED, state[POOL, index]] += job.steps.number
    sync(team)
    if team.thread == 0 and batch.members[member, WAY] == PENALISED:
        reweigh(instance, batch, chain, member, job.steps.heavier, job.steps.lighter)
