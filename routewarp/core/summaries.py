"""How summaries lie in a table: one row a field, and only the fields that a later join can need."""

from routewarp.core.instance import Instance
from routewarp.core.lanes import Lanes, Table, for_each, formula
from routewarp.core.segments import Cargo, Load, Segment, Times

# A prefix or a suffix: the clock (when it leaves, or the latest it may begin) and warp; then for each capacity the
# load that it hands on (pickups forward, deliveries backward), its peak, and the excess of its closed trips.
CLOCK, END_WARP = range(2)
HANDED, END_PEAK, END_EXCESS = range(3)

# A piece: the four fields of `Times` and `cut`; then for each capacity the head, and with reloads the tail and excess.
EARLIEST, LATEST, SPAN, WARP, CUT, PIECE_CARGO = range(6)
HEAD, TAIL, EXCESS = 0, 3, 6


@formula
def _end_cargo_row(instance: Instance, k: int) -> int:
    return 2 * len(instance.timed) + k * (2 + len(instance.rich))


@formula
def end_rows(instance: Instance) -> int:
    return _end_cargo_row(instance, len(instance.capacity))


@formula
def _end_cargo(k: int, instance: Instance, table: Table, first_row: int, column: Lanes) -> Cargo:
    row = first_row + _end_cargo_row(instance, k)
    handed = table[row + HANDED, column]
    load = Load(handed, handed, table[row + END_PEAK, column])
    return Cargo(load, load, table[row + END_EXCESS, column] if len(instance.rich) else 0 * handed)


@formula
def load_prefix(instance: Instance, table: Table, row: int, column: Lanes) -> Segment:
    """The fields that face the depot hold no meaning, and no join reads them."""
    cargo = for_each(instance.capacity, _end_cargo, instance, table, row, column)
    zero = 0 * cargo[0].excess
    times = Times(zero, zero, zero, zero)
    if len(instance.timed):
        times = Times(zero, zero, table[row + CLOCK, column], table[row + END_WARP, column])
    return Segment(times, cargo, zero + 1)


@formula
def load_suffix(instance: Instance, table: Table, row: int, column: Lanes) -> Segment:
    end = load_prefix(instance, table, row, column)
    return Segment(Times(end.times.earliest, end.times.span, end.times.earliest, end.times.warp), end.cargo, end.cut)


@formula
def store_end(instance: Instance, table: Table, row: int, column: int, end: Segment, is_prefix: bool) -> None:
    if len(instance.timed):
        table[row + CLOCK, column] = end.times.span if is_prefix else end.times.latest
        table[row + END_WARP, column] = end.times.warp
    for k in range(len(instance.capacity)):
        cargo, first = end.cargo[k], row + _end_cargo_row(instance, k)
        table[first + HANDED, column] = cargo.tail.pickup if is_prefix else cargo.head.delivery
        table[first + END_PEAK, column] = cargo.tail.peak if is_prefix else cargo.head.peak
        if len(instance.rich):
            table[first + END_EXCESS, column] = cargo.excess


@formula
def _piece_cargo_row(instance: Instance, k: int) -> int:
    return PIECE_CARGO + k * (EXCESS + 1 if len(instance.rich) else TAIL)


@formula
def piece_rows(instance: Instance) -> int:
    return _piece_cargo_row(instance, len(instance.capacity))


@formula
def _load(table: Table, row: int, column: Lanes) -> Load:
    return Load(table[row, column], table[row + 1, column], table[row + 2, column])


@formula
def _store(table: Table, row: int, column: int, load: Load) -> None:
    table[row, column], table[row + 1, column], table[row + 2, column] = load


@formula
def _piece_cargo(k: int, instance: Instance, table: Table, first_row: int, column: Lanes) -> Cargo:
    row = first_row + _piece_cargo_row(instance, k)
    head = _load(table, row + HEAD, column)
    if len(instance.rich):
        return Cargo(head, _load(table, row + TAIL, column), table[row + EXCESS, column])
    return Cargo(head, head, 0 * head.peak)


@formula
def load_piece(instance: Instance, table: Table, row: int, column: Lanes) -> Segment:
    times = Times(
        table[row + EARLIEST, column], table[row + LATEST, column], table[row + SPAN, column], table[row + WARP, column]
    )
    cut = table[row + CUT, column] if len(instance.rich) else 0 * times.warp
    return Segment(times, for_each(instance.capacity, _piece_cargo, instance, table, row, column), cut)


@formula
def store_piece(instance: Instance, table: Table, row: int, column: int, piece: Segment) -> None:
    table[row + EARLIEST, column] = piece.times.earliest
    table[row + LATEST, column] = piece.times.latest
    table[row + SPAN, column] = piece.times.span
    table[row + WARP, column] = piece.times.warp
    table[row + CUT, column] = piece.cut
    for k in range(len(instance.capacity)):
        cargo, first = piece.cargo[k], row + _piece_cargo_row(instance, k)
        _store(table, first + HEAD, column, cargo.head)
        if len(instance.rich):
            _store(table, first + TAIL, column, cargo.tail)
            table[first + EXCESS, column] = cargo.excess


WIDE_BITS = 30


@formula
def load_wide(table: Table, row: int, column: int) -> int:
    """A total too large for one cell takes two."""
    return (table[row, column] << WIDE_BITS) + table[row, column + 1]


@formula
def store_wide(table: Table, row: int, column: int, value: int) -> None:
    table[row, column] = value >> WIDE_BITS
    table[row, column + 1] = value & ((1 << WIDE_BITS) - 1)
