"""Walks all moves of one route, and hands each to a `record` function: the sweep keeps the best, a table keeps all.

`record(instance, sink, kind, column, other, between, outcome)` gets the lanes' cuts as `column`. For a move between
routes those are the partner routes' cuts and `other` is this route's; inside a route `other` is the second cut's
distance from the first.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from routewarp.kernels.formulas.distance import expect_arcs, travel
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.segments import visit
from routewarp.kernels.formulas.staging import ENTERING, LEAVING, stage, staged
from routewarp.kernels.language.lanes import Lanes, Team, formula, lanes, spread, sync
from routewarp.kernels.language.tables import CACHE_LINE, Table
from routewarp.kernels.sweep.moves import (
    ADD_RELOAD,
    DROP_RELOAD,
    REVERSE,
    TAILS,
    Outcome,
    Side,
    Stretch,
    drop_reload,
    exchange,
    exchange_tails,
    insert,
    lengthened,
    rearrange,
    side,
    sizes,
)
from routewarp.kernels.sweep.packed import LONGEST_STRING, NODE, string_from
from routewarp.kernels.sweep.redriving import Desk, exists_between, exists_within, redriven

RING = 16  # Staged nodes: a power of two that holds a block of cuts, a string and its follower.
TILE = 256  # Partner cuts are taken this many at a time, so that their summaries stay in the cache.
STRING_KINDS = (1 << REVERSE) - 2
Record = Callable[..., None]
Span = tuple[int, int]  # The first of some cuts or routes, and the one to stop at.


class Walk(NamedTuple):
    state: Table
    ring: Table
    reach: Table  # In its top row: for a wanted partner cut how far off the end of its route is; otherwise 0.
    kinds: int  # One bit a kind.
    longest: int
    start: int
    end: int
    desk: Desk  # Only for a fleet.


@formula
def _only(outcome: Outcome, wanted: Any) -> Outcome:
    return Outcome(outcome.valid & wanted, outcome.cost, outcome.refund, outcome.empties, outcome.first, outcome.second)


@formula
def tails_at(instance: Instance, walk: Walk, one: Side, i: int, j: Lanes) -> Outcome:
    to_other = staged(instance, walk.ring, i & (RING - 1), LEAVING, j + 1)
    to_one = staged(instance, walk.ring, (i + 1) & (RING - 1), ENTERING, j)
    return _only(
        exchange_tails(instance, one, side(instance, walk.state, j, 0), to_other, to_one), walk.reach[0, j] > 0
    )


@formula
def strings_at(instance: Instance, walk: Walk, a: int, b: int, one: Side, i: int, j: Lanes) -> Outcome:
    arcs = (
        staged(instance, walk.ring, i & (RING - 1), LEAVING, j + 1),
        staged(instance, walk.ring, (i + a + 1) & (RING - 1), ENTERING, j + b),
        staged(instance, walk.ring, (i + 1) & (RING - 1), ENTERING, j),
        staged(instance, walk.ring, (i + a) & (RING - 1), LEAVING, j + (b + 1)),
    )
    return _only(exchange(instance, a, b, one, side(instance, walk.state, j, b), arcs), walk.reach[0, j] > b)


@formula
def _tails(team: Team, instance: Instance, walk: Walk, i: int, tile: Span, record: Record, sink: Any) -> None:
    one = spread(team, side(instance, walk.state, i, 0))
    for first in range(tile[0], tile[1], team.width):
        j = lanes(team, first)
        record(instance, sink, TAILS, j, i, True, tails_at(instance, walk, one, i, j))


@formula
def _strings(
    team: Team, instance: Instance, walk: Walk, a: int, b: int, i: int, tile: Span, record: Record, sink: Any
) -> None:
    one = spread(team, side(instance, walk.state, i, a))
    for first in range(tile[0], tile[1], team.width):
        j = lanes(team, first)
        record(instance, sink, 4 * a + b, j, i, True, strings_at(instance, walk, a, b, one, i, j))


@formula
def _redrive_cut(
    team: Team, instance: Instance, walk: Walk, kinds: int, i: int, tile: Span, record: Record, sink: Any
) -> None:
    for kind in range(REVERSE):
        a, b = sizes(kind)
        for j in range(tile[0] + team.thread, tile[1] if kinds & (1 << kind) and i + a < walk.end else 0, team.threads):
            if (
                walk.reach[0, j] > b
                and not walk.start <= j < walk.end
                and exists_between(instance, walk.state, kind, i, j)
            ):
                record(instance, sink, kind, j, i, True, redriven(instance, walk.desk, kind, i, j, True))


@formula
def _redrive_within(team: Team, instance: Instance, walk: Walk, record: Record, sink: Any) -> None:
    for i in range(walk.start + team.thread, walk.end, team.threads):
        for kind in range(1, DROP_RELOAD + 1):
            a, b = sizes(kind)
            for gap in range(walk.end - i - a - b if walk.kinds & (1 << kind) else 0):
                if exists_within(instance, walk.state, kind, i, gap):
                    record(
                        instance,
                        sink,
                        kind,
                        i,
                        a + gap,
                        False,
                        redriven(instance, walk.desk, kind, i, i + a + gap, False),
                    )


@formula
def walk_cut(
    team: Team, instance: Instance, walk: Walk, kinds: int, i: int, tile: Span, record: Record, sink: Any
) -> None:
    if instance.has_fleet:
        return _redrive_cut(team, instance, walk, kinds, i, tile, record, sink)
    if kinds & (1 << TAILS):
        _tails(team, instance, walk, i, tile, record, sink)
    for kind in range(1, REVERSE if kinds & STRING_KINDS else 0):
        a, b = sizes(kind)
        if not kinds & (1 << kind) or i + a >= walk.end:
            continue
        # Three copies of one loop, each without the half of the formula that it does not need.
        if b == 0:
            _strings(team, instance, walk, a, 0, i, tile, record, sink)
        elif a == 0:
            _strings(team, instance, walk, 0, b, i, tile, record, sink)
        else:
            _strings(team, instance, walk, a, b, i, tile, record, sink)


@formula
def walk_between(
    team: Team,
    instance: Instance,
    walk: Walk,
    partners: Span,
    visit_cut: Callable[..., int],
    sink: Any,
    carried: int,
) -> int:
    """Stage the arcs between this route and the cuts `partners`, and visit each own cut with each tile of those.

    `visit_cut` walks their moves. It takes `carried` and returns it for the next visit.
    """
    staged_to, block = walk.start, RING - LONGEST_STRING - 1
    for first in range(walk.start, walk.end, block):
        stop = min(first + block, walk.end)
        sync(team)
        # Across all partners at once: gathering tile by tile would fetch each line of a matrix row many times.
        while not instance.has_fleet and staged_to <= min(stop + walk.longest, walk.end):
            node, slot = walk.state[NODE, staged_to], staged_to & (RING - 1)
            if (partners[1] - partners[0]) * CACHE_LINE > instance.reload:  # Fewer cuts read few of a row's lines.
                expect_arcs(instance, walk.state[NODE, staged_to + 1])
            stage(team, instance, walk.ring, slot, node, walk.state, partners[0], partners[1] + LONGEST_STRING + 1)
            staged_to += 1
        sync(team)
        for low in range(partners[0], partners[1], TILE):
            for i in range(first, stop):
                tile = (low, min(low + TILE, partners[1]))
                carried = visit_cut(team, instance, walk, sink, i, tile, carried)
    return carried


@formula
def _reloads(team: Team, instance: Instance, walk: Walk, first: int, record: Record, sink: Any) -> None:
    i, state, reload = lanes(team, first), walk.state, instance.reload
    if walk.kinds & (1 << ADD_RELOAD):
        entering, leaving = travel(instance, state[NODE, i], reload), travel(instance, reload, state[NODE, i + 1])
        outcome = insert(instance, state, i, entering, spread(team, visit(instance, reload)), leaving)
        between_stops = (entering.time >= 0) & (leaving.time >= 0)
        record(instance, sink, ADD_RELOAD, i, 0, False, _only(outcome, between_stops & (i < walk.end)))
    if walk.kinds & (1 << DROP_RELOAD):
        record(instance, sink, DROP_RELOAD, i, 0, False, _only(drop_reload(instance, state, i), i < walk.end))


@formula
def walk_within(team: Team, instance: Instance, walk: Walk, record: Record, sink: Any) -> None:
    """All moves inside this route. Each lane owns a first cut, and walks the second along the route."""
    if instance.has_fleet:
        return _redrive_within(team, instance, walk, record, sink)
    for first in range(walk.start, walk.end, team.width):
        i = lanes(team, first)
        for kind in range(1, REVERSE + 1):
            if not walk.kinds & (1 << kind):
                continue
            a, b = sizes(kind)
            least_gap = 2 if kind == REVERSE else 0 if a > 0 and b > 0 else 1
            stretch = Stretch(string_from(instance, walk.state, i + (a + 1), 1), spread(team, 0))
            for gap in range(walk.end - first - a - b):
                if gap > 1:
                    stretch = lengthened(instance, walk.state, kind, stretch, i + (a + gap))
                if gap >= least_gap:
                    outcome = _only(rearrange(instance, walk.state, kind, i, gap, stretch), i < walk.end)
                    record(instance, sink, kind, i, a + gap, False, outcome)
        if instance.has_reloads_or_batches:
            _reloads(team, instance, walk, first, record, sink)
