"""Which of a fleet's rules the kernels must heed, and what it costs to leave each request out."""

import numpy as np

from routewarp.engine.fixed_point.fleet.numbering import Numbering
from routewarp.engine.fixed_point.scaling import float32_bits
from routewarp.kernels.formulas import fleet
from routewarp.kernels.formulas.limits import MOST_USAGE
from routewarp.kernels.language.tables import LOW_BITS
from routewarp.model.problem import Problem

LEAST_LOSS_PRICE = 1 << 30  # More than any step can save.
MOST_IN_ALL = 1 << 57  # Of prizes, so that a chain's value fits its two cells.


def prize_table(problem: Problem, nodes: Numbering, cost_scale: float) -> np.ndarray:
    """`Fleet.prizes`. By loss, one step of it outweighs all prizes and all costs."""
    rows = nodes.sites[1 : nodes.reload]
    loss, prizes = problem.requests.loss[rows], problem.requests.prize[rows] * cost_scale
    prizes = np.rint(prizes * min(MOST_IN_ALL / 4 / (len(rows) + 1) / (prizes.sum() or 1), 1)).astype(np.int64)
    loss_price = min(LEAST_LOSS_PRICE + int(prizes.sum()), MOST_IN_ALL // max(int(loss.sum()), 1))
    table = np.full((len(nodes.sites), 3), fleet.REQUIRED, np.int64)
    table[1 : nodes.reload, fleet.BY_PRIZE] = np.where(loss > 0, fleet.REQUIRED, prizes)
    table[1 : nodes.reload, fleet.BY_LOSS] = np.where(loss > 0, loss * loss_price, prizes)
    table[nodes.is_pending] = fleet.REQUIRED
    return np.stack(divmod(table, 1 << LOW_BITS), axis=-1).reshape(len(table), -1).astype(np.int32)


def _has_irregular_backhauls(problem: Problem, stops: np.ndarray) -> bool:
    """Closed arcs say it all where each stop is one node, and delivers or collects."""
    if "backhauls last" not in problem.rules:
        return False
    handles = (stops[fleet.TRAITS] | stops[fleet.NOT_AFTER])[1 : 1 + problem.most_routes] & fleet.COLLECTS
    return problem.batches is not None or not handles.all()


def rule_bits(
    problem: Problem, vehicles: np.ndarray, stops: np.ndarray, barred: np.ndarray, stays_vary: bool, reload_depots: int
) -> int:
    """`Fleet.rules`, from its other tables."""
    rules, breaks = problem.rules, [each for kind in problem.classes for each in kind.breaks]
    upgrades = len(set(vehicles[fleet.FAMILY].tolist())) < len(problem.classes)
    own_lengths = bool((vehicles[fleet.LENGTH_ROWS] != vehicles[fleet.COST_ROWS]).any())
    is_limited = (vehicles[[fleet.MOST_LENGTH, fleet.MOST_DRIVING, fleet.MOST_STOPS]] < MOST_USAGE).any()
    needs_walks = breaks or stays_vary or any(problem.more_windows) or vehicles[fleet.TASK_RATE].any()
    present = {
        fleet.SIZES: np.ptp(vehicles[fleet.CAPACITY :], axis=1).any(),
        fleet.RATES: (vehicles[fleet.ARC_RATE] != float32_bits(1)).any(),
        fleet.DRIVING_PRICES: vehicles[fleet.DRIVING_RATE].any(),
        fleet.PACES: (vehicles[fleet.PACE] < 1 << fleet.PACE_BITS).any(),
        fleet.UNSTAGED: own_lengths
        or reload_depots > 1
        or np.ptp(vehicles[[fleet.COST_ROWS, fleet.TIME_ROWS]], axis=1).any(),
        fleet.COST_MATRICES: own_lengths,
        fleet.BARS: barred.any(),
        fleet.LIMITS: is_limited or upgrades,
        fleet.DURATIONS: vehicles[fleet.TIME_RATE].any() or (vehicles[fleet.USUAL_DAY] < MOST_USAGE).any(),
        fleet.RELEASES: stops[fleet.RELEASE].any(),
        fleet.SHIPMENTS: "shipments" in rules,
        fleet.UPGRADES: upgrades,
        fleet.WALKS: needs_walks or _has_irregular_backhauls(problem, stops),
        fleet.FINISH_INSIDE: problem.finish_in_window,
        fleet.BREAK_LOADS: any(each.max_load for each in breaks),
        fleet.STRICT_BACKHAULS: problem.backhauls == "strict",
        fleet.OPTIONAL: "prizes" in rules,
    }
    return sum(bit for bit, binds in present.items() if binds)
