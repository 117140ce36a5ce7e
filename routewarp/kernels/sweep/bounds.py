"""Skips the moves between routes that a bound rules out.

A move's bound is its value without the penalties of the routes that it makes, so it needs arcs and no joins. Moves are
priced where a bound is at most the *level*, and the least bound of the others is kept. The level decides only how much
work is saved: whoever chooses a move must first price each pair of routes whose kept bound could match it.
"""

from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import MOST_PENALTY
from routewarp.kernels.formulas.staging import ENTERING, LEAVING, staged
from routewarp.kernels.language.lanes import (
    Lanes,
    Team,
    any_lane,
    formula,
    lanes,
    larger,
    least_lane,
    smaller,
    spread,
    where,
)
from routewarp.kernels.language.numbers import weigh
from routewarp.kernels.sweep.moves import TAILS, Outcome, side
from routewarp.kernels.sweep.neighbourhood import RING, Span, Walk, walk_cut
from routewarp.kernels.sweep.packed import EARLY, LATE
from routewarp.kernels.sweep.pricing import (
    BASIC_KINDS,
    BEST,
    BOUND,
    GIVING,
    OPENING,
    SKIPPED,
    TRADING,
    Sink,
    unpenalised,
)

OUT_OF_REACH = 1 << 30


@formula
def note_shares(instance: Instance, sink: Sink, j: Lanes, reach: Lanes) -> None:
    """What the basic moves add at partner cuts, besides the arcs between the two routes."""
    cut, node = side(instance, sink.state, j, 0), side(instance, sink.state, j, 1)
    closing = node.closing.cost - where((node.before | node.after) == 0, sink.closing_price, 0)
    sink.scratch[OPENING, j] = where(reach > 0, -cut.dropped - cut.route_price, OUT_OF_REACH)
    sink.scratch[GIVING, j] = where(reach > 1, closing - node.dropped - node.route_price, OUT_OF_REACH)
    sink.scratch[TRADING, j] = where(reach > 1, -node.dropped - node.route_price, OUT_OF_REACH)


@formula
def _arc(instance: Instance, walk: Walk, position: int, direction: int, column: Lanes) -> Lanes:
    return staged(instance, walk.ring, position & (RING - 1), direction, column).cost


@formula
def _bound_basic_moves(team: Team, instance: Instance, walk: Walk, sink: Sink, i: int, tile: Span) -> None:
    """2-opt*, both relocates and swap, with the terms that they share taken out: a third of the instructions."""
    cut, node, scratch = side(instance, walk.state, i, 0), side(instance, walk.state, i, 1), sink.scratch
    has_node = i + 1 < walk.end
    opening = -cut.dropped - cut.route_price
    crossing = opening if has_node and i > walk.start else OUT_OF_REACH // 2
    trading = -node.dropped - node.route_price if has_node else OUT_OF_REACH // 2
    giving = trading + node.closing.cost
    for first in range(tile[0], tile[1], team.width):
        j = lanes(team, first)
        to_theirs, to_ours = _arc(instance, walk, i, LEAVING, j + 1), _arc(instance, walk, i + 1, ENTERING, j)
        tails_or_given = smaller(to_theirs + crossing, _arc(instance, walk, i + 1, LEAVING, j + 1) + giving)
        taken = _arc(instance, walk, i + 1, ENTERING, j + 1) + scratch[GIVING, j] + opening
        onward = _arc(instance, walk, i + 2, ENTERING, j + 1) + _arc(instance, walk, i + 1, LEAVING, j + 2)
        swapped = to_ours + onward + scratch[TRADING, j] + trading
        scratch[BOUND, j] = smaller(to_ours + tails_or_given + scratch[OPENING, j], to_theirs + smaller(taken, swapped))


@formula
def _keep_bound(
    instance: Instance, sink: Sink, kind: int, column: Lanes, other: int, between: bool, move: Outcome
) -> None:
    bound = where(move.valid, unpenalised(sink, between, move), OUT_OF_REACH)
    sink.scratch[BOUND, column] = smaller(sink.scratch[BOUND, column], bound)


@formula
def bound_cut(team: Team, instance: Instance, walk: Walk, sink: Sink, i: int, tile: Span) -> int:
    """Bound the moves between cut i and a tile of partner cuts. Returns the kinds that are left out.

    Without windows, that is 2-opt* at either end of the route. It can append one route to another, which nearly always
    saves distance.
    """
    tails_at_end = 0 if walk.start < i and i + 1 < walk.end else walk.kinds & (1 << TAILS)
    kinds, left_out = walk.kinds, 0 if instance.timed else tails_at_end
    if kinds & BASIC_KINDS == BASIC_KINDS and walk.end > walk.start + 2:
        _bound_basic_moves(team, instance, walk, sink, i, tile)
        kinds -= BASIC_KINDS - tails_at_end
    else:
        for first in range(tile[0], tile[1], team.width):
            sink.scratch[BOUND, lanes(team, first)] = OUT_OF_REACH
    walk_cut(team, instance, walk, kinds - left_out, i, tile, _keep_bound, sink)
    return left_out


@formula
def _bound_at(instance: Instance, sink: Sink, hours: tuple[Lanes, Lanes], j: Lanes) -> Lanes:
    """With the warp of serving each side before the other's next node, which may be none if they join in one stop."""
    if not instance.timed or instance.has_reloads_or_batches:
        return sink.scratch[BOUND, j]
    warp = larger(larger(hours[0] - sink.state[LATE, j], sink.state[EARLY, j] - hours[1]), 0)
    return sink.scratch[BOUND, j] + weigh(warp, sink.prices.warp, MOST_PENALTY)


@formula
def next_promising(team: Team, instance: Instance, sink: Sink, i: int, cuts: Span, level: int) -> Span:
    """The first run of these cuts in which each step of the lanes has a bound within the level. It may be empty."""
    first, hours = cuts[0], spread(team, (sink.state[EARLY, i], sink.state[LATE, i]))
    while first < cuts[1]:
        j = lanes(team, first)
        bound = _bound_at(instance, sink, hours, j)
        if any_lane(bound <= level):
            break
        sink.scratch[SKIPPED, j] = smaller(sink.scratch[SKIPPED, j], bound)
        first += team.width
    stop = first + team.width
    while stop < cuts[1] and any_lane(_bound_at(instance, sink, hours, lanes(team, stop)) <= level):
        stop += team.width
    return first, min(stop, cuts[1])


@formula
def lowered(team: Team, sink: Sink, cuts: Span, level: int) -> int:
    """The level, or the best allowed move at these cuts if that is less."""
    least = spread(team, level)
    for first in range(cuts[0], cuts[1], team.width):
        least = smaller(least, sink.scratch[BEST, lanes(team, first)])
    return least_lane(least)
