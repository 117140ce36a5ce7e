"""The kernel for the post-optimisation of section 4.4: GENI (Gendreau, Hertz and Laporte 1992), of type 1."""

from routewarp.kernels.formulas.distance import travel
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import NO_MOVE
from routewarp.kernels.language.lanes import Team, formula, program
from routewarp.kernels.language.tables import Table
from routewarp.search.papers.vns_bsts.kernels.reordering import (
    NODE,
    Reordering,
    Span,
    cost_change,
    no_span,
    write_reordered,
)
from routewarp.search.papers.vns_bsts.kernels.route_steps import (
    CHANGE,
    SIZE,
    RouteStep,
    better_of,
    load_route,
    none_below,
    wins,
)


@formula
def _cost_to(instance: Instance, state: Table, node: int, position: int) -> int:
    return travel(instance, node, state[NODE, position]).cost


@formula
def _radius(instance: Instance, state: Table, end: int, node: int, neighbours: int) -> int:
    """The cost from a node within which lie its nearest `neighbours` on the route."""
    radius = -1
    for _ in range(neighbours):
        next_nearest = NO_MOVE
        for position in range(end):
            cost = _cost_to(instance, state, node, position)
            if cost > radius and state[NODE, position] != node:
                next_nearest = min(next_nearest, cost)
        radius = next_nearest
    return radius


@formula
def _plain_insertion(customer: Span, i: int) -> Reordering:
    return Reordering(i, (customer, no_span(), no_span()), i + 1)


@program
def geni(team: Team, instance: Instance, job: RouteStep, route: int) -> None:
    """Take out a route's next customer v, and put it back by the best insertion of type 1 if that is a gain.

    The route becomes v(i), v, v(j) back to v(i+1), v(k) back to v(j+1), v(k+1). With j = k only one span turns.
    Both v(i) and v(j) are near v, and v(k) is near v(i+1).
    """
    if job.status[route, SIZE] == 0:
        return
    taken_out = 1 + job.step % job.status[route, SIZE]
    state, end = load_route(team, instance, job, route, taken_out)
    node, customer = state[NODE, end + 1], Span(end + 1, end + 1)
    old_detour = cost_change(instance, state, _plain_insertion(customer, taken_out - 1))
    best, radius = none_below(old_detour), _radius(instance, state, end, node, job.neighbours)
    for i in range(team.thread, end, team.threads):
        best = better_of(instance, state, best, _plain_insertion(customer, i))
        if _cost_to(instance, state, node, i) > radius:
            continue
        follower = state[NODE, i + 1]
        follower_radius = _radius(instance, state, end, follower, job.neighbours)
        for j in range(i + 1, end):
            if _cost_to(instance, state, node, j) > radius:
                continue
            for k in range(j, end):
                if k == j or _cost_to(instance, state, follower, k) <= follower_radius:
                    spans = (customer, Span(j, i + 1), Span(k, j + 1) if k > j else no_span())
                    best = better_of(instance, state, best, Reordering(i, spans, k + 1))
    if wins(team, job, route, best):
        job.status[route, CHANGE] = best.value - old_detour
        write_reordered(state, end, best.move, job.routes, route)
