"""The kernels of a round of trials: each of many teams takes a few steps from the same state of a chain.

A trial is too short to wander, so it is steered. Its first change may be far worse than the temperature allows, and
each later step ruins where the last one did, to make the most of that.
"""

from routewarp.kernels.annealing.batch import (
    IDLE,
    ROUND,
    resting_chain,
)
from routewarp.kernels.annealing.chain import (
    TOP,
    TOTALS,
    copy_state,
    staged_node,
    staged_number,
    value_of,
)
from routewarp.kernels.annealing.steps import Annealing, Step, heat_of, merit_of, take_step, take_up, terms_of
from routewarp.kernels.annealing.trials import (
    TOUCHED,
    hand_in,
    trial_member,
    trials_of,
)
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import MOST_PENALTY
from routewarp.kernels.formulas.staging import stage
from routewarp.kernels.language.lanes import Team, program
from routewarp.kernels.language.numbers import bits_of, float_of, int64, weigh
from routewarp.kernels.language.random_numbers import draw, exponential
from routewarp.kernels.language.tables import layer


@program
def stage_arcs(team: Team, instance: Instance, job: Annealing, item: int) -> None:
    """Stage one team's share of a chain's slots."""
    member = trial_member(job.batch, job.trials, item)
    if member == IDLE:
        return
    chain, arcs = resting_chain(team, job.batch, member), layer(job.workplace.arcs, member)
    first, count = trials_of(job.batch, job.trials, member)
    for slot in range(chain.routes - 1 + item - first, chain.size, count):
        if slot >= 0:
            node = staged_node(instance, chain, slot)
            stage(team, instance, arcs, staged_number(chain, slot), node, chain.slots, 0, chain.size)


@program
def try_steps(team: Team, instance: Instance, job: Annealing, item: int) -> None:
    """Hand in the best state that differs from the first, if the temperature allows it."""
    batch, member = job.batch, trial_member(job.batch, job.trials, item)
    if member == IDLE:
        return
    chain, saved = take_up(team, instance, job, member)
    current, seed = chain.current, draw(draw(job.steps.seed, batch.members[member, ROUND]), item)
    heat, terms = heat_of(job, member), terms_of(job, member, int64(0), 0, False)
    first, outcome, focus, found = merit_of(chain, terms), layer(job.trials.outcomes, item), 0, False
    least = first + weigh(exponential(seed, -1), heat, MOST_PENALTY)
    for step in range(job.steps.number if 0 < chain.routes < chain.movable else 0):
        before = value_of(current)
        how = Step(draw(seed, step), step, heat if focus else bits_of(float_of(heat) * float_of(job.steps.kick)), focus)
        accepted, removed = take_step(team, instance, job, chain, member, how)
        top = current[TOTALS, TOP]
        if not accepted:
            copy_state(team, instance, saved, current, top)
            continue
        copy_state(team, instance, current, saved, top)
        merit, focus = merit_of(chain, terms), removed if value_of(current) != before else focus
        if merit < least and merit != first:
            least, found = merit, True
            copy_state(team, instance, current, outcome, top)
    if found:
        hand_in(team, instance, batch, job.trials, chain, terms, member, item)
    else:
        job.trials.results[TOUCHED, item] = 0
