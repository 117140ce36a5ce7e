"""Width turned into depth: many teams try steps from one state of a chain, and hand in what they reach.

Late in an annealing nearly every step is rejected, and one that is kept changes two or three routes. So the outcomes
that change different routes can all be merged.
"""

from typing import NamedTuple

from routewarp.kernels.annealing.batch import IDLE, Batch
from routewarp.kernels.annealing.chain import (
    ABSENT,
    NEXT,
    POOL,
    ROUTE,
    TOP,
    TOTALS,
    USED,
    Chain,
    value_of,
)
from routewarp.kernels.annealing.recreate import Terms, prize_of
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import MOST_PENALTY
from routewarp.kernels.language.lanes import Lanes, Team, formula, lanes, team_bits, where
from routewarp.kernels.language.numbers import int32, int64, wrapped
from routewarp.kernels.language.tables import Table, layer

# Rows of `results`, by item: the change of merit, and a bit for each route that has changed.
MERIT, TOUCHED = range(2)
RESULT_ROWS = 2
EVERYTHING = -1  # An outcome that changes the pool, the reloads in use or the number of vehicles merges with no other.
ONE_MORE_SERVED = -(1 << 30)


class Trials(NamedTuple):
    outcomes: Table  # A layer for each item, with its state.
    results: Table
    each_group: int  # Items, which its chains share out. 0 where each chain takes its own steps.


@formula
def trials_of(batch: Batch, trials: Trials, member: int) -> tuple[int, int]:
    """A chain's first item, and their number."""
    group, index = divmod(member, batch.group_size)
    count = trials.each_group // batch.counts[0, group]
    return group * trials.each_group + index * count, count


@formula
def trial_member(batch: Batch, trials: Trials, item: int) -> int:
    group, index = divmod(item, trials.each_group)
    chains = batch.counts[0, group]
    if chains == 0:
        return IDLE
    chain = index // (trials.each_group // chains)
    return group * batch.group_size + chain if chain < chains else IDLE


@formula
def route_bit(route: Lanes) -> Lanes:
    return where(route < 0, EVERYTHING, wrapped(1 << (route & 31)))


@formula
def _touched(team: Team, before: Table, after: Table, top: int) -> int:
    bits = 0
    for first in range(0, top, team.width):
        slot = lanes(team, first)
        old, new = before[ROUTE, slot], after[ROUTE, slot]
        differs = (old != new) | ((before[NEXT, slot] != after[NEXT, slot]) & (new >= 0))
        bits = bits | where(differs & (slot < top), route_bit(old) | route_bit(new), 0)
    return team_bits(team, bits)


@formula
def _prizes(chain: Chain, terms: Terms, state: Table) -> int:
    total = int64(0)
    for index in range(state[TOTALS, ABSENT]):
        total += prize_of(chain, terms, state[POOL, index])
    return total


@formula
def hand_in(
    team: Team, instance: Instance, batch: Batch, trials: Trials, chain: Chain, terms: Terms, member: int, item: int
) -> None:
    """Note what an item's outcome would gain, and which routes it changes."""
    before, after = layer(batch.states, member), layer(trials.outcomes, item)
    change = value_of(after) - value_of(before) + _prizes(chain, terms, after) - _prizes(chain, terms, before)
    merit = int32(min(max(change, -MOST_PENALTY), MOST_PENALTY))
    if after[TOTALS, ABSENT] < before[TOTALS, ABSENT] and not terms.may_skip:
        merit += ONE_MORE_SERVED
    touched = 0
    if merit != 0 or after[TOTALS, ABSENT] > 0:
        touched = _touched(team, before, after, after[TOTALS, TOP])
        if after[TOTALS, USED] != before[TOTALS, USED] or after[TOTALS, TOP] != before[TOTALS, TOP]:
            touched = EVERYTHING
        if instance.has_reloads_or_batches and instance.reloads and touched != 0:
            touched = EVERYTHING
    trials.results[MERIT, item], trials.results[TOUCHED, item] = merit, touched
