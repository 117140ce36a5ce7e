"""The load on board within one trip, for one capacity, after Liu, Tang and Yao (2021).

A shipment's delivery is a negative pickup.
"""

from typing import NamedTuple

from routewarp.kernels.formulas.distance import AnyArc, is_within_stop
from routewarp.kernels.formulas.fleet import CAPACITY, SIZES
from routewarp.kernels.formulas.instance import DELIVERY, LOAD_ROWS, PICKUP, Instance, has, of_vehicle
from routewarp.kernels.formulas.limits import TOTAL_LOAD
from routewarp.kernels.language.lanes import Lanes, formula, larger, where
from routewarp.kernels.language.tables import Table

NO_LEG = -TOTAL_LOAD - 1  # The peak of a stretch that is one stop. No load lifts it to zero.
END_ROWS, PIECE_ROWS = 2, 3  # That the summary of a prefix or suffix, and of any other stretch, takes in a table.


class Load(NamedTuple):
    delivery: Lanes
    pickup: Lanes
    peak: Lanes


@formula
def load_of(instance: Instance, k: int, node: Lanes) -> Load:
    delivery, pickup = instance.nodes[DELIVERY + LOAD_ROWS * k, node], instance.nodes[PICKUP + LOAD_ROWS * k, node]
    return Load(delivery, pickup, NO_LEG if instance.has_reloads_or_batches else larger(delivery, pickup))


@formula
def join_loads(instance: Instance, first: Load, arc: AnyArc, second: Load) -> Load:
    """The second stretch's deliveries ride through the first, and the first's pickups through the second."""
    peak = larger(first.peak + second.delivery, second.peak + first.pickup)
    if instance.has_reloads_or_batches:
        # A stop unloads all its batches before it loads any, so only legs between stops count.
        peak = where(is_within_stop(arc), peak, larger(peak, first.pickup + second.delivery))
    return Load(first.delivery + second.delivery, first.pickup + second.pickup, peak)


@formula
def excess_load(instance: Instance, k: int, vehicle: Lanes, trip: Load) -> Lanes:
    if instance.has_fleet and has(instance, SIZES):
        return larger(trip.peak - of_vehicle(instance, CAPACITY + k, vehicle), 0)
    return larger(trip.peak - instance.capacity[k], 0)


@formula
def load_end(table: Table, row: int, column: Lanes) -> Load:
    """A prefix hands on only its pickups, and a suffix only its deliveries, so one row serves for both."""
    handed_on = table[row, column]
    return Load(handed_on, handed_on, table[row + 1, column])


@formula
def store_end(table: Table, row: int, column: int, end: Load, is_prefix: bool) -> None:
    table[row, column], table[row + 1, column] = end.pickup if is_prefix else end.delivery, end.peak


@formula
def load_piece(table: Table, row: int, column: Lanes) -> Load:
    return Load(table[row, column], table[row + 1, column], table[row + 2, column])


@formula
def store_piece(table: Table, row: int, column: int, piece: Load) -> None:
    table[row, column], table[row + 1, column], table[row + 2, column] = piece
