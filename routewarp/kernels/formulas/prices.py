"""What a solution pays beyond its arcs: penalties for broken rules, and its vehicles."""

from typing import NamedTuple

from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import MOST_PENALTY
from routewarp.kernels.formulas.segments import Segment
from routewarp.kernels.language.lanes import Lanes, for_each, formula, smaller, where
from routewarp.kernels.language.numbers import int64, weigh
from routewarp.kernels.language.tables import Table

# Columns of a table of prices, which has a row for each solution. Weights are the bits of a float32, so that adding
# to one multiplies it. LOAD_WEIGHT repeats for each capacity.
VEHICLE, EXTRA_VEHICLE, OWN_FLEET, WARP_WEIGHT, LOAD_WEIGHT = range(5)
DOUBLING = 1 << 23
UNIT_WEIGHT = 127 * DOUBLING
HARD = UNIT_WEIGHT + 28 * DOUBLING  # The least violation costs MOST_PENALTY.


class Prices(NamedTuple):
    vehicle: int
    extra_vehicle: int
    own_fleet: int
    warp: int
    loads: tuple[int, ...]


@formula
def _load_weight(k: int, table: Table, row: int) -> int:
    return table[row, LOAD_WEIGHT + k]


@formula
def load_prices(instance: Instance, table: Table, row: int) -> Prices:
    loads = for_each(instance.capacity, _load_weight, table, row)
    return Prices(table[row, VEHICLE], table[row, EXTRA_VEHICLE], table[row, OWN_FLEET], table[row, WARP_WEIGHT], loads)


@formula
def is_hard(prices: Prices) -> bool:
    return prices.loads[0] >= HARD


@formula
def penalty(instance: Instance, prices: Prices, route: Segment) -> Lanes:
    total = weigh(route.cargo[0].excess, prices.loads[0], MOST_PENALTY)
    for k in range(1, len(instance.capacity)):
        total = smaller(total + weigh(route.cargo[k].excess, prices.loads[k], MOST_PENALTY), MOST_PENALTY)
    if instance.timed:
        total = smaller(total + weigh(route.times.warp, prices.warp, MOST_PENALTY), MOST_PENALTY)
    return where(route.duty.faults > 0, MOST_PENALTY, total) if instance.has_fleet else total


@formula
def fleet_price(prices: Prices, used: int) -> int:
    return int64(used) * prices.vehicle + int64(max(used - prices.own_fleet, 0)) * prices.extra_vehicle


@formula
def next_vehicle_price(prices: Prices, used: int) -> int:
    return prices.vehicle + (prices.extra_vehicle if used >= prices.own_fleet else 0)
