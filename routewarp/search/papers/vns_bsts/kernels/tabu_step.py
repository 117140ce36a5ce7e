"""The kernel for an iteration of TS-II, whose list holds *triples*: a customer and its two neighbours."""

from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import MOST_SURCHARGE, NO_MOVE
from routewarp.kernels.language.lanes import Team, formula, program
from routewarp.kernels.language.numbers import int32, int64
from routewarp.kernels.language.tables import Table, layer
from routewarp.search.papers.vns_bsts.kernels.reordering import (
    NODE,
    Reordering,
    Span,
    cost_change,
    is_empty,
    is_feasible,
    no_span,
    write_reordered,
)
from routewarp.search.papers.vns_bsts.kernels.route_steps import (
    ASPIRATION,
    CHANGE,
    LONGEST_MOVE,
    NOBODY,
    SIZE,
    SURCHARGE,
    TENURE,
    Best,
    RouteStep,
    load_route,
    none_below,
    wins,
)

BEFORE, CUSTOMER, AFTER = range(3)  # Rows of `broken_triples`.
TRIPLE_ROWS = 3
LONGEST_STRING = 2  # The paper's lambda.


@formula
def _look_up(job: RouteStep, route: int, before: int, customer: int, after: int) -> tuple[int, bool]:
    """How often this triple has been broken, and whether it is tabu."""
    triples, count, is_tabu = layer(job.broken_triples, route), 0, False
    for entry in range(2 * min(job.step, job.memory)):
        if triples[CUSTOMER, entry] == customer and triples[BEFORE, entry] == before and triples[AFTER, entry] == after:
            age = (job.step - 1 - entry // 2) % job.memory
            count += 1
            is_tabu |= age < job.status[route, TENURE]
    return count, is_tabu


@formula
def _look_up_move(job: RouteStep, route: int, state: Table, move: Reordering) -> tuple[int, bool]:
    """The same for the two triples that a move makes, around the first and the last customer that it rewrites."""
    opening, middle, closing = move.spans
    before_closing = middle
    if is_empty(closing):
        before_closing, closing = opening, middle
    second = opening.first + 1 if opening.first < opening.last else middle.first
    second_last = closing.last - 1 if closing.first < closing.last else before_closing.last
    one = _look_up(job, route, state[NODE, move.last_kept], state[NODE, opening.first], state[NODE, second])
    other = _look_up(job, route, state[NODE, second_last], state[NODE, closing.last], state[NODE, move.resume])
    return one[0] + other[0], one[1] or other[1]


@formula
def _remember(job: RouteStep, route: int, state: Table, move: Reordering) -> None:
    """The two triples that a move breaks, around the first and the last customer that it rewrites."""
    triples, entry = layer(job.broken_triples, route), 2 * (job.step % job.memory)
    for row in range(TRIPLE_ROWS):
        triples[row, entry] = state[NODE, move.last_kept + row]
        triples[row, entry + 1] = state[NODE, move.resume - 2 + row]


@formula
def _interchange(i: int, first_size: int, j: int, second_size: int) -> Reordering:
    """The string after position i trades places with the one after j. One of them may be empty."""
    first, between, second = Span(i + 1, i + first_size), Span(i + first_size + 1, j), Span(j + 1, j + second_size)
    resume = j + second_size + 1
    if first_size == 0:
        return Reordering(i, (second, between, no_span()), resume)
    if second_size == 0:
        return Reordering(i, (between, first, no_span()), resume)
    if j == i + first_size:
        return Reordering(i, (second, first, no_span()), resume)
    return Reordering(i, (second, between, first), resume)


@formula
def _better_allowed(instance: Instance, job: RouteStep, route: int, state: Table, best: Best, move: Reordering) -> Best:
    change = cost_change(instance, state, move)
    if change >= best.value or not is_feasible(instance, state, move):
        return best
    count, is_tabu = _look_up_move(job, route, state, move)
    surcharge = int32(min(int64(count) * job.status[route, SURCHARGE], MOST_SURCHARGE))
    value = change if change < 0 else change + surcharge
    is_allowed = not is_tabu or change < job.status[route, ASPIRATION]
    return Best(value, move) if is_allowed and value < best.value else best


@program
def tabu_step(team: Team, instance: Instance, job: RouteStep, route: int) -> None:
    """A route's best exchange of up to two customers for up to two, among those that remake no tabu triple."""
    if job.status[route, SIZE] == 0:
        return
    state, end = load_route(team, instance, job, route, NOBODY)
    best = none_below(NO_MOVE)
    for i in range(team.thread, end, team.threads):
        for first_size in range(LONGEST_STRING + 1):
            for second_size in range(0 if first_size else 1, LONGEST_STRING + 1):
                least_gap = 0 if first_size and second_size else 1  # A string alone must pass a customer.
                for j in range(i + first_size + least_gap, min(end - second_size, i + LONGEST_MOVE)):
                    move = _interchange(i, first_size, j, second_size)
                    best = _better_allowed(instance, job, route, state, best, move)
    if wins(team, job, route, best):
        job.status[route, CHANGE] = cost_change(instance, state, best.move)
        write_reordered(state, end, best.move, job.routes, route)
        _remember(job, route, state, best.move)
