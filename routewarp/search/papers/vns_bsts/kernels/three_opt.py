"""The kernel for the route refinement of section 4.3.2."""

from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.language.lanes import Team, program
from routewarp.search.papers.vns_bsts.kernels.reordering import Reordering, Span, backward, no_span, write_reordered
from routewarp.search.papers.vns_bsts.kernels.route_steps import (
    CHANGE,
    LONGEST_MOVE,
    NOBODY,
    SIZE,
    RouteStep,
    better_of,
    load_route,
    none_below,
    wins,
)


@program
def three_opt(team: Team, instance: Instance, job: RouteStep, route: int) -> None:
    """A route's best 2-opt or 3-opt move, if it is a gain. It is cut after the positions i and k, and for 3-opt j."""
    if job.status[route, SIZE] == 0:
        return
    state, end = load_route(team, instance, job, route, NOBODY)
    best = none_below(0)
    for i in range(team.thread, end, team.threads):
        for k in range(i + 2, min(end, i + LONGEST_MOVE + 1)):
            best = better_of(instance, state, best, Reordering(i, (Span(k, i + 1), no_span(), no_span()), k + 1))
            for j in range(i + 1, k):
                early, late = Span(i + 1, j), Span(j + 1, k)
                for first, second in (
                    (late, early),
                    (late, backward(early)),
                    (backward(late), early),
                    (backward(early), backward(late)),
                ):
                    best = better_of(instance, state, best, Reordering(i, (first, second, no_span()), k + 1))
    if wins(team, job, route, best):
        job.status[route, CHANGE] = best.value
        write_reordered(state, end, best.move, job.routes, route)
