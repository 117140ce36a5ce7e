"""Loads in fixed point. Each capacity has a scale of its own."""

from typing import NamedTuple

import numpy as np

from routewarp.engine.fixed_point.scaling import common_unit, is_coarse, round_down, round_up
from routewarp.kernels.formulas.limits import TOTAL_LOAD
from routewarp.model.limits import TOLERANCE

HOPELESS = 16  # Capacities. A larger load fits no better, and should not cost the others their precision.


class Loads(NamedTuple):
    amounts: np.ndarray
    capacities: np.ndarray
    scale: float
    is_coarse: bool


def fixed_loads(amounts: np.ndarray, capacities: np.ndarray, lenient: bool) -> Loads:
    amounts = np.minimum(amounts, HOPELESS * capacities.max())
    total = float(amounts.sum())
    limits = np.minimum(capacities, total or 1.0)  # A capacity that cannot bind should not cost precision either.
    room = (TOTAL_LOAD - amounts.size) / max(total, limits.max())
    if unit := common_unit(np.r_[limits, amounts.ravel()], room):
        scale = room * unit // 1 / unit
        return Loads(round_up(amounts, scale, TOTAL_LOAD), round_down(capacities, scale, TOTAL_LOAD), scale, False)
    scale = np.floor(room * limits.max()) / limits.max()
    rounded = (round_down if lenient else round_up)(amounts, scale, TOTAL_LOAD)
    fitting = round_down(capacities + lenient * TOLERANCE, scale, TOTAL_LOAD)
    return Loads(rounded, fitting, scale, is_coarse(amounts, scale))
