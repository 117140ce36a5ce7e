"""Kernels that make one move in each of many routes: 2-opt and 3-opt, a tabu step, and a GENI insertion."""

from typing import NamedTuple

from routewarp.kernels.formulas.distance import travel
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import MOST_SURCHARGE, NO_MOVE
from routewarp.kernels.language.keys import NO_KEY, key_of
from routewarp.kernels.language.lanes import Team, formula, program, sync, team_least
from routewarp.kernels.language.numbers import int32, int64
from routewarp.kernels.language.tables import Table, layer
from routewarp.search.papers.vns_bsts.kernels.reordering import (
    NODE,
    NOTHING,
    Reordering,
    cost_change,
    is_feasible,
    survey,
    write_reordered,
)

# Columns of `records`. A route of no SIZE is skipped. The kernel writes CHANGE, which is NO_MOVE if it made none.
SIZE, CHANGE, TENURE, ASPIRATION, SURCHARGE = range(5)
RECORD_COLUMNS = 5
BEFORE, CUSTOMER, AFTER = range(3)  # Rows of `trail`.
REACH = 64  # Positions that a move may span, which keeps a step linear in the length of a very long route.


class RouteStep(NamedTuple):
    routes: Table  # A row for each: the depot, its customers and the depot.
    records: Table
    trail: Table  # A layer for each route. For each of the last `memory` steps, the two triples that it broke.
    scratch: Table
    step: int
    memory: int
    neighbours: int  # GENI's p.


@formula
def _surveyed(team: Team, instance: Instance, job: RouteStep, route: int, lifted: int) -> tuple[Table, int]:
    """And the position of its last depot. The customer at `lifted`, unless that is 0, is moved to after it."""
    state, end = layer(job.scratch, team.number), job.records[route, SIZE] + (0 if lifted else 1)
    if team.thread == 0:
        for position in range(end + 1):
            state[NODE, position] = job.routes[route, position + (1 if 0 < lifted <= position else 0)]
        state[NODE, end + 1] = job.routes[route, lifted]
        survey(instance, state, end)
    sync(team)
    return state, end


@formula
def _wins(team: Team, job: RouteStep, route: int, value: int, move: Reordering) -> bool:
    """Whether this thread holds the team's best move. Threads differ in `keep`, and it is negative for no move."""
    key = key_of(value, move.keep) if move.keep >= 0 else NO_KEY
    least = team_least(team, key)
    if least == NO_KEY:
        job.records[route, CHANGE] = NO_MOVE
    return key == least and move.keep >= 0


@formula
def _no_move() -> Reordering:
    return Reordering(-1, (NOTHING, NOTHING, NOTHING), 0)


@formula
def _change(instance: Instance, state: Table, move: Reordering) -> int:
    return int32(min(max(cost_change(instance, state, move), -NO_MOVE), NO_MOVE))


@formula
def _cheaper(
    instance: Instance, state: Table, move: Reordering, least: int, best: Reordering
) -> tuple[int, Reordering]:
    change = _change(instance, state, move)
    return (change, move) if change < least and is_feasible(instance, state, move) else (least, best)


@program
def three_opt(team: Team, instance: Instance, job: RouteStep, route: int) -> None:
    """A route's best 2-opt or 3-opt move, if it is a gain."""
    if job.records[route, SIZE] == 0:
        return
    (state, end), least, best = _surveyed(team, instance, job, route, 0), 0, _no_move()
    for i in range(team.thread, end, team.threads):
        for k in range(i + 2, min(end, i + REACH + 1)):
            least, best = _cheaper(instance, state, Reordering(i, ((k, i + 1), NOTHING, NOTHING), k + 1), least, best)
            for j in range(i + 1, k):
                a, back_a, b, back_b = (i + 1, j), (j, i + 1), (j + 1, k), (k, j + 1)
                for first, second in (b, a), (b, back_a), (back_b, a), (back_a, back_b):
                    least, best = _cheaper(instance, state, Reordering(i, (first, second, NOTHING), k + 1), least, best)
    if _wins(team, job, route, least, best):
        job.records[route, CHANGE] = least
        write_reordered(state, end, best, job.routes, route)


@formula
def _met_before(job: RouteStep, route: int, before: int, customer: int, after: int) -> tuple[int, bool]:
    """How often this triple has been broken, and whether it is tabu."""
    trail, count, tabu = layer(job.trail, route), 0, False
    for entry in range(2 * min(job.step, job.memory)):
        if trail[CUSTOMER, entry] == customer and trail[BEFORE, entry] == before and trail[AFTER, entry] == after:
            count += 1
            tabu |= (job.step - 1 - entry // 2) % job.memory < job.records[route, TENURE]
    return count, tabu


@formula
def _history(job: RouteStep, route: int, state: Table, move: Reordering) -> tuple[int, bool]:
    """Of the triples that a move makes around the first and the last customer of the stretch that it rewrites."""
    opening, closing = move.spans[0], move.spans[2] if move.spans[2][0] else move.spans[1]
    second = opening[0] + 1 if opening[0] < opening[1] else move.spans[1][0]
    inner = move.spans[1] if move.spans[2][0] else opening
    second_last = closing[1] - 1 if closing[0] < closing[1] else inner[1]
    one = _met_before(job, route, state[NODE, move.keep], state[NODE, opening[0]], state[NODE, second])
    other = _met_before(job, route, state[NODE, second_last], state[NODE, closing[1]], state[NODE, move.resume])
    return one[0] + other[0], one[1] or other[1]


@formula
def _interchange(i: int, a: int, j: int, b: int) -> Reordering:
    """The `a` customers after i and the `b` after j trade places. Spans that are empty come last."""
    first, between, second = (i + 1, i + a), (i + a + 1, j), (j + 1, j + b)
    if a > 0 and b > 0 and j > i + a:
        return Reordering(i, (second, between, first), j + b + 1)
    return Reordering(i, (second if b else between, first if a else between, NOTHING), j + b + 1)


@program
def tabu_step(team: Team, instance: Instance, job: RouteStep, route: int) -> None:
    """A route's best exchange of up to two customers for up to two, among those that remake no tabu triple."""
    if job.records[route, SIZE] == 0:
        return
    (state, end), least, best = _surveyed(team, instance, job, route, 0), NO_MOVE, _no_move()
    for i in range(team.thread, end, team.threads):
        for a in range(3):
            for b in range(0 if a else 1, 3):
                for j in range(i + a + (0 if a and b else 1), min(end - b, i + REACH)):
                    move = _interchange(i, a, j, b)
                    change = _change(instance, state, move)
                    if change >= least or not is_feasible(instance, state, move):
                        continue
                    count, tabu = _history(job, route, state, move)
                    value = change + (
                        0 if change < 0 else int32(min(int64(count) * job.records[route, SURCHARGE], MOST_SURCHARGE))
                    )
                    if value < least and (not tabu or change < job.records[route, ASPIRATION]):
                        least, best = value, move
    if _wins(team, job, route, least, best):
        job.records[route, CHANGE] = _change(instance, state, best)
        write_reordered(state, end, best, job.routes, route)
        for row in range(AFTER + 1):
            layer(job.trail, route)[row, 2 * (job.step % job.memory)] = state[NODE, best.keep + row]
            layer(job.trail, route)[row, 2 * (job.step % job.memory) + 1] = state[NODE, best.resume - 2 + row]


@formula
def _radius(instance: Instance, state: Table, end: int, node: int, neighbours: int) -> int:
    """The cost from a node within which lie its nearest `neighbours` on the route."""
    radius = -1
    for _ in range(neighbours):
        beyond = NO_MOVE
        for position in range(end):
            cost = travel(instance, node, state[NODE, position]).cost
            beyond = min(beyond, cost) if cost > radius and state[NODE, position] != node else beyond
        radius = beyond
    return radius


@program
def geni(team: Team, instance: Instance, job: RouteStep, route: int) -> None:
    """Take out a route's next customer v, and put it back by the best insertion of type 1 if that is a gain.

    The route becomes v(i), v, v(j) back to v(i+1), v(k) back to v(j+1), v(k+1). With j = k only one span turns.
    """
    if job.records[route, SIZE] == 0:
        return
    lifted = 1 + job.step % job.records[route, SIZE]
    state, end = _surveyed(team, instance, job, route, lifted)
    node, alone, best = state[NODE, end + 1], (end + 1, end + 1), _no_move()
    now = _change(instance, state, Reordering(lifted - 1, (alone, NOTHING, NOTHING), lifted))
    least, near = now, _radius(instance, state, end, node, job.neighbours)
    for i in range(team.thread, end, team.threads):
        least, best = _cheaper(instance, state, Reordering(i, (alone, NOTHING, NOTHING), i + 1), least, best)
        if travel(instance, node, state[NODE, i]).cost > near:
            continue
        following = state[NODE, i + 1]
        near_following = _radius(instance, state, end, following, job.neighbours)
        for j in range(i + 1, end):
            for k in range(j, end if travel(instance, node, state[NODE, j]).cost <= near else 0):
                if k == j or travel(instance, following, state[NODE, k]).cost <= near_following:
                    move = Reordering(i, (alone, (j, i + 1), (k, j + 1) if k > j else NOTHING), k + 1)
                    least, best = _cheaper(instance, state, move, least, best)
    if _wins(team, job, route, least, best):
        job.records[route, CHANGE] = least - now
        write_reordered(state, end, best, job.routes, route)
