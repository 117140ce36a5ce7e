"""The kernel that joins routes end to end in a given order, as the savings method does (Clarke and Wright 1964)."""

from typing import NamedTuple

from routewarp.kernels.formulas.distance import travel
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import PADDING
from routewarp.kernels.formulas.segments import Segment, anchored, depot, is_broken, join, spliced, visit
from routewarp.kernels.formulas.summaries import load_piece, store_piece
from routewarp.kernels.language.lanes import Team, formula, program
from routewarp.kernels.language.tables import Table

# Rows of `ends`, by node: its neighbours on its route, 0 for the depot; for a node at an end of a route the other end,
# and else 0; and whether it is the first. From SUMMARY on, both ends have the summary of the route's stops.
ONE_SIDE, OTHER_SIDE, OTHER_END, IS_FIRST, SUMMARY = range(5)


class Saving(NamedTuple):
    ends: Table
    pairs: Table  # Two rows: a node, and the one that is to follow it.
    row: Table  # The routes that result, each followed by the depot.
    pair_count: int
    may_reverse: int


@formula
def _summary(instance: Instance, ends: Table, end: int) -> Segment:
    return visit(instance, end) if ends[OTHER_END, end] == end else load_piece(instance, ends, SUMMARY, end)


@formula
def _try_join(instance: Instance, job: Saving, tail: int, head: int) -> None:
    ends = job.ends
    first, last = ends[OTHER_END, tail], ends[OTHER_END, head]
    if first == 0 or last == 0 or first == head or tail == head:
        return
    if not job.may_reverse and not (ends[IS_FIRST, first] and ends[IS_FIRST, head]):
        return
    stops = join(instance, _summary(instance, ends, tail), travel(instance, tail, head), _summary(instance, ends, head))
    start = anchored(instance, depot(instance))
    if is_broken(
        instance,
        spliced(instance, start, travel(instance, 0, first), stops, travel(instance, last, 0), depot(instance)),
    ):
        return
    for node, other in (tail, head), (head, tail):
        ends[OTHER_SIDE if ends[ONE_SIDE, node] else ONE_SIDE, node], ends[OTHER_END, node] = other, 0
    for node, other in (first, last), (last, first):
        ends[OTHER_END, node], ends[IS_FIRST, node] = other, node == first
        store_piece(instance, ends, SUMMARY, node, stops)


@program
def join_by_savings(team: Team, instance: Instance, job: Saving, item: int) -> None:
    """Try each pair in turn, and write out the routes."""
    if team.thread != 0:
        return
    for pair in range(job.pair_count):
        _try_join(instance, job, job.pairs[0, pair], job.pairs[1, pair])
    ends, position = job.ends, 0
    for first in range(1, instance.reload):
        if ends[OTHER_END, first] and ends[IS_FIRST, first]:
            before, node = 0, first
            while node != 0:
                job.row[0, position], position = node, position + 1
                before, node = node, ends[ONE_SIDE, node] + ends[OTHER_SIDE, node] - before
            job.row[0, position], position = 0, position + 1
    job.row[0, position] = PADDING
