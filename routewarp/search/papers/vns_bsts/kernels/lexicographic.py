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
from routewarp.kernels.sweep.packed import END, LENGTH, NODE, STALE, USED, Packed, start_of, state_of, summarise
from routewarp.kernels.sweep.selection import FIRST_CUT, KIND, NONE, SECOND_CUT
from routewarp.search.papers.vns_bsts.kernels.shaking import NEIGHBOURHOODS, shake

# Columns of `controls`. From SCORE on, two cells for each field of a `Score`.
KEY, STEP, STALE_STEPS, NEIGHBOURHOOD, SCORE = range(5)


class Score(NamedTuple):
    """Lower is better, field by field."""

    routes: int
    smallest: int  # The customers of the route with the fewest.
    evenness: int  # Minus the sum of the routes' squared sizes. The paper's square root gives the same order.
    violation: int  # The least that the smallest route's customers would each break by going elsewhere.


class Shaking(NamedTuple):
    rows: Table  # Packed solutions. Each is replaced by the best that its search finds.
    controls: Table
    work: Applying  # Two solutions for each team, which take turns as the best and the trial.
    steps: int
    patience: int


@formula
def _best_place(team: Team, instance: Instance, packed: Packed, solution: int, position: int) -> tuple[int, int]:
    """A customer's value and cut in the other routes in use. The value is its violation, or negative if it fits."""
    state, prices = state_of(packed, solution), load_prices(instance, packed.prices, solution)
    node, end = state[NODE, position], state[END, position]
    piece, values, cuts = spread(team, visit(instance, node)), spread(team, NO_MOVE), spread(team, 0)
    for first in range(0, packed.totals[solution, LENGTH] - 1, team.width):
        cut = lanes(team, first)
        before, after = state[NODE, cut], state[NODE, cut + 1]
        move = insert(instance, state, cut, travel(instance, before, node), piece, travel(instance, node, after))
        value = where(is_broken(instance, move.first), penalty(instance, prices, move.first), move.cost - MOST_PENALTY)
        better = move.valid & (state[END, cut] != end) & ((before | after) != 0) & (value < values)
        values, cuts = where(better, value, values), where(better, cut, cuts)
    return least_with_index(team, values, cuts)


@formula
def evaluate(team: Team, instance: Instance, packed: Packed, solution: int) -> tuple[Score, tuple[int, int, int]]:
    """e(s), and the first feasible move out of the smallest route. If there is one, `violation` is left unfinished."""
    state, used, smallest, start, squares = state_of(packed, solution), packed.totals[solution, USED], NO_MOVE, 0, 0
    for route in range(packed.slots):
        size = start_of(packed, solution, route + 1) - start_of(packed, solution, route) - 1
        squares += int64(size) * size
        if 0 < size < smallest:
            smallest, start = size, start_of(packed, solution, route)
    violation = int64(0)
    for position in range(start + 1, start + 1 + (smallest if used > 1 else 0)):
        value, cut = _best_place(team, instance, packed, solution, position)
        violation += max(value, 0)
        if value < 0:
            own = side(instance, state, position - 1, 1)
            if not is_broken(instance, join(instance, own.prefix, own.closing, own.suffix)):
                move = (FORWARD, position - 1, cut) if position < cut else (BACKWARD, cut, position - 1)
                return Score(used, smallest, -squares, violation), move
    return Score(used, smallest, -squares, violation), (NONE, 0, 0)


@formula
def precedes(first: Score, second: Score) -> bool:
    """The rules of the paper's Table 1."""
    for level in range(len(first)):
        if first[level] != second[level]:
            return first[level] < second[level]
    return False


@formula
def _copy_row(team: Team, width: int, source: Table, row: int, target: Table, other: int) -> None:
    sync(team)
    for position in range(team.thread, width, team.threads):
        target[other, position] = source[row, position]
    sync(team)


@formula
def _descend(team: Team, instance: Instance, job: Shaking, trial: int, move: tuple[int, int, int]) -> Score:
    """Make the move, and then move customers out of the smallest route for as long as one fits elsewhere."""
    packed, moves = job.work.packed, layer(job.work.moves, trial)
    while True:
        sync(team)
        if team.thread == 0:
            moves[0, KIND], moves[0, FIRST_CUT], moves[0, SECOND_CUT] = move
            moves[1, KIND], packed.totals[trial, STALE] = NONE, 1
        apply_moves(team, instance, job.work, trial)
        sync(team)
        summarise(team, instance, packed, trial)
        sync(team)
        score, move = evaluate(team, instance, packed, trial)
        if move[0] == NONE:
            return score


@program
def search_neighbourhoods(team: Team, instance: Instance, job: Shaking, search: int) -> None:
    """A local search, and then up to `steps` of shaking and local search, for one solution."""
    packed, controls = job.work.packed, job.controls
    step, stale, k = controls[search, STEP], controls[search, STALE_STEPS], controls[search, NEIGHBOURHOOD]
    best, trial, score = 2 * team.number, 2 * team.number + 1, Score(NO_MOVE, 0, 0, 0)
    _copy_row(team, packed.width, job.rows, search, packed.rows, best)
    for turn in range(job.steps + 1):
        move, key = (NONE, 0, 0), draw(controls[search, KEY], step)
        if turn > 0:
            if stale >= job.patience:
                break
            move = shake(instance, state_of(packed, best), packed.totals[best, LENGTH] - 1, k, key)
            step, stale, k = step + 1, stale + 1, (k + 1) % NEIGHBOURHOODS
            if move[0] == NONE:
                continue
        _copy_row(team, packed.width, packed.rows, best, packed.rows, trial)
        found = _descend(team, instance, job, trial, move)
        if turn > 0 and precedes(found, score):
            stale, k = 0, 0
        if not precedes(score, found):  # Taking ties lets it cross the plateaus of e(s), which are wide.
            best, trial, score = trial, best, found
    _copy_row(team, packed.width, packed.rows, best, job.rows, search)
    if team.thread == 0:
        controls[search, STEP], controls[search, STALE_STEPS], controls[search, NEIGHBOURHOOD] = step, stale, k
        for level in range(len(score)):
            store_int64(controls, search, SCORE + 2 * level, score[level])
