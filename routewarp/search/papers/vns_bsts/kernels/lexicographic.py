"""The evaluation e(s) of Shi et al. (2020), and the kernel that runs their variable neighbourhood search under it."""

from typing import NamedTuple

from routewarp.kernels.formulas.distance import travel
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import MOST_PENALTY, NO_MOVE
from routewarp.kernels.formulas.prices import load_prices, penalty
from routewarp.kernels.formulas.segments import is_broken, join, visit
from routewarp.kernels.language.keys import least_with_index
from routewarp.kernels.language.lanes import Team, formula, lanes, program, spread, sync, where
from routewarp.kernels.language.numbers import int64
from routewarp.kernels.language.random_numbers import draw
from routewarp.kernels.language.tables import Table, layer, store_int64
from routewarp.kernels.sweep.applying import Applying, apply_moves
from routewarp.kernels.sweep.moves import BACKWARD, FORWARD, insert, side
from routewarp.kernels.sweep.packed import END, LENGTH, NODE, STALE, USED, Packed, start_of, state_of
from routewarp.kernels.sweep.selection import FIRST_CUT, KIND, NONE, SECOND_CUT
from routewarp.kernels.sweep.summarising import summarise
from routewarp.search.papers.vns_bsts.kernels.shaking import NEIGHBOURHOODS, Move, shake

# Columns of `status`. From SCORE on, two cells for each field of a `Score`.
SEED, STEP, STALE_STEPS, NEIGHBOURHOOD, SCORE = range(5)


class Score(NamedTuple):
    """Lower is better, field by field."""

    routes: int
    smallest: int  # The customers of the route with the fewest.
    evenness: int  # Minus the sum of the routes' squared sizes. The paper's square root gives the same order.
    violation: int  # The least that the smallest route's customers would each break by going elsewhere.


class Shaking(NamedTuple):
    rows: Table  # Packed solutions. Each is replaced by the best that its search finds.
    status: Table
    trials: Applying  # Two solutions for each team, which take turns as the best and the trial.
    steps: int
    patience: int


@formula
def _best_place(team: Team, instance: Instance, packed: Packed, solution: int, position: int) -> tuple[int, int]:
    """A customer's value and cut in the other routes in use. The value is its violation, or negative if it fits."""
    state, prices = state_of(packed, solution), load_prices(instance, packed.prices, solution)
    node, own_end = state[NODE, position], state[END, position]
    customer = spread(team, visit(instance, node))
    least, best_cut = spread(team, NO_MOVE), spread(team, 0)
    for first in range(0, packed.totals[solution, LENGTH] - 1, team.width):
        cut = lanes(team, first)
        before, after = state[NODE, cut], state[NODE, cut + 1]
        move = insert(instance, state, cut, travel(instance, before, node), customer, travel(instance, node, after))
        value = where(is_broken(instance, move.first), penalty(instance, prices, move.first), move.cost - MOST_PENALTY)
        in_another_used_route = (state[END, cut] != own_end) & ((before | after) != 0)
        better = move.valid & in_another_used_route & (value < least)
        least, best_cut = where(better, value, least), where(better, cut, best_cut)
    return least_with_index(team, least, best_cut)


@formula
def evaluate(team: Team, instance: Instance, packed: Packed, solution: int) -> tuple[Score, Move]:
    """e(s), and the first feasible move out of the smallest route. If there is one, `violation` is left unfinished."""
    state, used = state_of(packed, solution), packed.totals[solution, USED]
    smallest, smallest_start, squares = NO_MOVE, 0, int64(0)
    for route in range(packed.slots):
        start = start_of(packed, solution, route)
        size = start_of(packed, solution, route + 1) - start - 1
        squares += int64(size) * size
        if 0 < size < smallest:
            smallest, smallest_start = size, start
    violation, movable = int64(0), smallest if used > 1 else 0
    for own_cut in range(smallest_start, smallest_start + movable):
        value, cut = _best_place(team, instance, packed, solution, own_cut + 1)
        violation += max(value, 0)
        if value < 0:
            own = side(instance, state, own_cut, 1)
            if not is_broken(instance, join(instance, own.prefix, own.closing, own.suffix)):
                move = Move(FORWARD, own_cut, cut) if own_cut < cut else Move(BACKWARD, cut, own_cut)
                return Score(used, smallest, -squares, violation), move
    return Score(used, smallest, -squares, violation), Move(NONE, 0, 0)


@formula
def precedes(first: Score, second: Score) -> bool:
    """The rules of the paper's Table 1."""
    for level in range(len(first)):
        if first[level] != second[level]:
            return first[level] < second[level]
    return False


@formula
def _copy_row(team: Team, width: int, source: Table, source_row: int, target: Table, target_row: int) -> None:
    sync(team)
    for position in range(team.thread, width, team.threads):
        target[target_row, position] = source[source_row, position]
    sync(team)


@formula
def _descend(team: Team, instance: Instance, job: Shaking, trial: int, move: Move) -> Score:
    """Make the move, and then move customers out of the smallest route for as long as one fits elsewhere."""
    packed, moves = job.trials.packed, layer(job.trials.moves, trial)
    while True:
        sync(team)
        if team.thread == 0:
            moves[0, KIND], moves[0, FIRST_CUT], moves[0, SECOND_CUT] = move
            moves[1, KIND] = NONE
            packed.totals[trial, STALE] = 1
        apply_moves(team, instance, job.trials, trial)
        sync(team)
        summarise(team, instance, packed, trial)
        sync(team)
        score, move = evaluate(team, instance, packed, trial)
        if move.kind == NONE:
            return score


@program
def search_neighbourhoods(team: Team, instance: Instance, job: Shaking, search: int) -> None:
    """A local search, and then up to `steps` of shaking and local search, for one solution."""
    packed, status = job.trials.packed, job.status
    step, stale = status[search, STEP], status[search, STALE_STEPS]
    neighbourhood = status[search, NEIGHBOURHOOD]
    best, trial = 2 * team.number, 2 * team.number + 1
    score = Score(NO_MOVE, 0, 0, 0)
    _copy_row(team, packed.width, job.rows, search, packed.rows, best)
    for turn in range(job.steps + 1):  # The first turn has no shake. One loop keeps the local search compiled once.
        move = Move(NONE, 0, 0)
        if turn > 0:
            if stale >= job.patience:
                break
            cuts, key = packed.totals[best, LENGTH] - 1, draw(status[search, SEED], step)
            move = shake(instance, state_of(packed, best), cuts, neighbourhood, key)
            step += 1
            stale += 1
            neighbourhood = (neighbourhood + 1) % NEIGHBOURHOODS
            if move.kind == NONE:
                continue
        _copy_row(team, packed.width, packed.rows, best, packed.rows, trial)
        trial_score = _descend(team, instance, job, trial, move)
        if turn > 0 and precedes(trial_score, score):
            stale, neighbourhood = 0, 0
        if not precedes(score, trial_score):  # Taking ties lets it cross the plateaus of e(s), which are wide.
            best, trial = trial, best
            score = trial_score
    _copy_row(team, packed.width, packed.rows, best, job.rows, search)
    if team.thread == 0:
        status[search, STEP], status[search, STALE_STEPS] = step, stale
        status[search, NEIGHBOURHOOD] = neighbourhood
        for level in range(len(score)):
            store_int64(status, search, SCORE + 2 * level, score[level])
