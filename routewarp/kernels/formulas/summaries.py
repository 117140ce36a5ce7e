"""How summaries lie in a table: one row a field, rule after rule, and only the fields that a later join can need.

An *end* is a prefix or a suffix of a route, and a *piece* is any other stretch.
"""

from routewarp.kernels.formulas import duty, time, trips
from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.segments import Segment
from routewarp.kernels.formulas.time import Times
from routewarp.kernels.language.lanes import Lanes, for_each, formula
from routewarp.kernels.language.tables import Table

PIECE_DEPOT, PIECE_CARGO = time.PIECE_ROWS, time.PIECE_ROWS + 1


@formula
def _end_cargo_row(instance: Instance) -> int:
    return (time.PIECE_ROWS if instance.has_fleet else time.END_ROWS) if instance.timed else 0


@formula
def duty_row(instance: Instance) -> int:
    return _end_cargo_row(instance) + len(instance.capacity) * trips.end_rows(instance)


@formula
def end_rows(instance: Instance) -> int:
    return duty_row(instance) + (duty.end_rows(instance) if instance.has_fleet else 0)


@formula
def _load_end(instance: Instance, table: Table, row: int, column: Lanes, is_prefix: bool) -> Segment:
    times = Times(0, 0, 0, 0)
    if instance.timed:
        times = (
            time.load_piece(table, row, column) if instance.has_fleet else time.load_end(table, row, column, is_prefix)
        )
    cargo = for_each(instance.capacity, trips.load_end, instance, table, row + _end_cargo_row(instance), column)
    if instance.has_fleet:
        return Segment(times, cargo, 1, duty.load_end(instance, table, row + duty_row(instance), column, is_prefix))
    return Segment(times, cargo, 1, 0)


@formula
def load_prefix(instance: Instance, table: Table, row: int, column: Lanes) -> Segment:
    return _load_end(instance, table, row, column, True)


@formula
def load_suffix(instance: Instance, table: Table, row: int, column: Lanes) -> Segment:
    return _load_end(instance, table, row, column, False)


@formula
def store_end(instance: Instance, table: Table, row: int, column: int, end: Segment, is_prefix: bool) -> None:
    if instance.has_fleet:
        duty.store_end(instance, table, row + duty_row(instance), column, end.duty, is_prefix)
    if instance.timed and instance.has_fleet:
        time.store_piece(table, row, column, end.times)
    elif instance.timed:
        time.store_end(table, row, column, end.times, is_prefix)
    for k in range(len(instance.capacity)):
        trips.store_end(k, instance, table, row + _end_cargo_row(instance), column, end.cargo[k], is_prefix)


@formula
def piece_rows(instance: Instance) -> int:
    return PIECE_CARGO + len(instance.capacity) * trips.piece_rows(instance)


@formula
def load_piece(instance: Instance, table: Table, row: int, column: Lanes) -> Segment:
    cargo = for_each(instance.capacity, trips.load_piece, instance, table, row + PIECE_CARGO, column)
    passes_depot = table[row + PIECE_DEPOT, column] if instance.has_reloads_or_batches else 0
    return Segment(time.load_piece(table, row, column), cargo, passes_depot, 0)


@formula
def store_piece(instance: Instance, table: Table, row: int, column: int, piece: Segment) -> None:
    time.store_piece(table, row, column, piece.times)
    table[row + PIECE_DEPOT, column] = piece.passes_depot
    for k in range(len(instance.capacity)):
        trips.store_piece(k, instance, table, row + PIECE_CARGO, column, piece.cargo[k])
