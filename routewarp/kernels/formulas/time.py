"""Time windows, after Vidal et al. (2013). A vehicle that is late goes back in time, and that *warp* is the excess."""

from typing import NamedTuple

from routewarp.kernels.formulas.distance import AnyArc, is_within_stop
from routewarp.kernels.formulas.instance import CLOSE, OPEN, SERVICE, Instance
from routewarp.kernels.formulas.limits import MOST_WARP
from routewarp.kernels.language.lanes import Lanes, formula, larger, smaller, where
from routewarp.kernels.language.tables import Table

END_ROWS, PIECE_ROWS = 2, 4  # That the summary of a prefix or suffix, and of any other stretch, takes in a table.


class Times(NamedTuple):
    """Begun between `earliest` and `latest`, the stretch ends `span` later and has no more than `warp` of time warp."""

    earliest: Lanes
    latest: Lanes
    span: Lanes
    warp: Lanes


@formula
def times_of(instance: Instance, node: Lanes) -> Times:
    return Times(instance.nodes[OPEN, node], instance.nodes[CLOSE, node], instance.nodes[SERVICE, node], 0)


@formula
def driving_time(instance: Instance, arc: AnyArc) -> Lanes:
    if instance.has_reloads_or_batches:
        return where(is_within_stop(arc), arc.time + 1, arc.time)
    return arc.time


@formula
def join_times(first: Times, driving: Lanes, second: Times) -> Times:
    reach = first.span + driving
    wait = larger(second.earliest - reach - first.latest, 0)
    warp = larger(first.earliest + reach - second.latest, 0)
    return Times(
        earliest=larger(second.earliest - reach, first.earliest) - wait,
        latest=smaller(second.latest - reach, first.latest) + warp,
        span=reach + second.span + wait - warp,
        warp=smaller(first.warp + second.warp + warp, MOST_WARP),
    )


@formula
def leaving_early(prefix: Times) -> Times:
    """A prefix that leaves as early as it can. Its `span` is then the clock, which halves the work of a join."""
    return Times(0, 0, prefix.earliest + prefix.span, prefix.warp)


@formula
def load_end(table: Table, row: int, column: Lanes, is_prefix: bool) -> Times:
    """Only when a prefix is left, or the latest that a suffix may begin, can matter to a later join."""
    clock, warp = table[row, column], table[row + 1, column]
    return Times(0, 0 if is_prefix else clock, clock if is_prefix else 0, warp)


@formula
def store_end(table: Table, row: int, column: int, end: Times, is_prefix: bool) -> None:
    table[row, column], table[row + 1, column] = end.span if is_prefix else end.latest, end.warp


@formula
def load_piece(table: Table, row: int, column: Lanes) -> Times:
    return Times(table[row, column], table[row + 1, column], table[row + 2, column], table[row + 3, column])


@formula
def store_piece(table: Table, row: int, column: int, piece: Times) -> None:
    table[row, column], table[row + 1, column], table[row + 2, column], table[row + 3, column] = piece
