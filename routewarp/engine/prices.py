"""Reads and changes a row of `Engine.price_row`, for drivers, which do not know its columns."""

from typing import NamedTuple

import numpy as np

from routewarp.kernels.formulas.prices import DOUBLING, EXTRA_VEHICLE, OWN_FLEET, VEHICLE, WARP_WEIGHT

FLEET_COLUMNS = [VEHICLE, EXTRA_VEHICLE, OWN_FLEET]


class FleetPrices(NamedTuple):
    """In fixed point."""

    vehicle: int
    extra_vehicle: int  # More for each one beyond the own fleet.
    own_fleet: int


def fleet_prices(row: np.ndarray) -> FleetPrices:
    return FleetPrices(*row[FLEET_COLUMNS].tolist())


def with_fleet_prices(row: np.ndarray, **changes: int) -> np.ndarray:
    changed = row.copy()
    changed[FLEET_COLUMNS] = fleet_prices(row)._replace(**changes)
    return changed


def weight_levels(rows: np.ndarray) -> np.ndarray:
    """The weights of time warp and of each capacity, on a scale where adding 1 doubles a weight."""
    return rows[..., WARP_WEIGHT:] / DOUBLING


def with_weight_levels(row: np.ndarray, levels: np.ndarray) -> np.ndarray:
    changed = row.copy()
    changed[WARP_WEIGHT:] = levels * DOUBLING
    return changed
