"""Trips: each pass through the depot empties the vehicle, so the capacity holds for each trip on its own."""

from typing import NamedTuple

from routewarp.kernels.formulas import load
from routewarp.kernels.formulas.distance import AnyArc
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.load import Load, excess_load, join_loads, load_of
from routewarp.kernels.language.lanes import Lanes, formula, where
from routewarp.kernels.language.tables import Table


class Cargo(NamedTuple):
    """For one capacity: the trips that are open at either end, and the excess of those closed in between.

    In a stretch that does not pass the depot, `head` and `tail` are one trip.
    """

    head: Load
    tail: Load
    excess: Lanes


@formula
def cargo_of(k: int, instance: Instance, node: Lanes) -> Cargo:
    alone = load_of(instance, k, node)
    return Cargo(alone, alone, 0)


@formula
def join_cargo(
    k: int, instance: Instance, vehicle: Lanes, first: tuple, arc: AnyArc, second: tuple, depots: tuple
) -> Cargo:
    """`depots` has a 1 for each of the two stretches that passes the depot."""
    before, after = first[k], second[k]
    trip = join_loads(instance, before.tail, arc, after.head)
    closed = where((depots[0] & depots[1]) > 0, excess_load(instance, k, vehicle, trip), 0)
    return Cargo(
        head=where(depots[0] > 0, before.head, trip),
        tail=where(depots[1] > 0, after.tail, trip),
        excess=before.excess + after.excess + closed,
    )


@formula
def end_rows(instance: Instance) -> int:
    return load.END_ROWS + instance.has_reloads_or_batches


@formula
def load_end(k: int, instance: Instance, table: Table, first_row: int, column: Lanes) -> Cargo:
    """Of a prefix or suffix. The trip that faces the depot holds no meaning, and no join reads it."""
    row = first_row + k * end_rows(instance)
    trip = load.load_end(table, row, column)
    return Cargo(trip, trip, table[row + load.END_ROWS, column] if instance.has_reloads_or_batches else 0)


@formula
def store_end(
    k: int, instance: Instance, table: Table, first_row: int, column: int, end: Cargo, is_prefix: bool
) -> None:
    row = first_row + k * end_rows(instance)
    load.store_end(table, row, column, end.tail if is_prefix else end.head, is_prefix)
    if instance.has_reloads_or_batches:
        table[row + load.END_ROWS, column] = end.excess


@formula
def _pieces_close_trips(instance: Instance) -> bool:
    """A fleet's pieces are whole routes."""
    return instance.has_reloads_or_batches or instance.has_fleet


@formula
def piece_rows(instance: Instance) -> int:
    return 2 * load.PIECE_ROWS + 1 if _pieces_close_trips(instance) else load.PIECE_ROWS


@formula
def load_piece(k: int, instance: Instance, table: Table, first_row: int, column: Lanes) -> Cargo:
    row = first_row + k * piece_rows(instance)
    head = load.load_piece(table, row, column)
    if _pieces_close_trips(instance):
        tail = load.load_piece(table, row + load.PIECE_ROWS, column)
        return Cargo(head, tail, table[row + 2 * load.PIECE_ROWS, column])
    return Cargo(head, head, 0)


@formula
def store_piece(k: int, instance: Instance, table: Table, first_row: int, column: int, piece: Cargo) -> None:
    row = first_row + k * piece_rows(instance)
    load.store_piece(table, row, column, piece.head)
    if _pieces_close_trips(instance):
        load.store_piece(table, row + load.PIECE_ROWS, column, piece.tail)
        table[row + 2 * load.PIECE_ROWS, column] = piece.excess
