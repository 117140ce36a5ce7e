"""Problems with wild magnitudes, missing roads and exact fits, each made around a planted plan."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from routewarp import Problem

DAY = 86_400
SENTINELS = (9999, 999_999_999, 2_147_483_647, 1e18)

# The choices for each field of a recipe, the plainest first.
CHOICES = {
    "travel": ("whole", "decimals", "plane", "two matrices"),
    "cost_unit": (1, 1e-9, 1e-4, 1000, 1e7),
    "roads": ("all", "some one-way", "some two-way", "few one-way", "few two-way", "island"),
    "no_road": (np.inf, *SENTINELS, "mixed"),
    "windows": ("none", "loose", "tight", "exact", "unplanned"),
    "clock": ("plain", "tiny", "unix seconds", "unix milliseconds"),
    "idle": (0, 30 * DAY, 10**9),
    "never": (np.inf, *SENTINELS, 4_294_967_295),
    "loads": ("whole", "thirds", "many digits", "tiny", "huge", "far apart"),
    "capacity": ("loose", "exact", "just short", "sentinel"),
    "objective": ("distance", "vehicles", "travel-time", "cost"),
    "fleet": ("any", "planted", "one short", "priced"),
}
# For each clock: its units in one of the drawn ones, and when the work begins.
CLOCKS = {
    "plain": (1, 0),
    "tiny": (1e-4, 0),
    "unix seconds": (60, 1_721_640_000),
    "unix milliseconds": (60_000, 1_721_640_000_000),
}


class Recipe(NamedTuple):
    seed: int
    orders: int
    travel: str = "whole"
    cost_unit: float = 1
    roads: str = "all"
    no_road: float | str = np.inf  # What stands for a missing road.
    windows: str = "none"
    clock: str = "plain"
    idle: float = 0  # A wait that some planted routes have.
    never: float = np.inf  # What stands for a window with no end.
    loads: str = "whole"
    capacity: str = "loose"
    objective: str = "distance"
    fleet: str = "any"
    reloads: bool = False


def _planted_routes(rng, orders):
    routes = rng.integers(1, min(orders, 3) + 1) if orders < 20 else orders // 10
    return [route.tolist() for route in np.array_split(rng.permutation(orders) + 1, routes)]


def _missing(rng, recipe, routes):
    size = recipe.orders + 1
    missing = np.zeros((size, size), bool)
    if recipe.roads == "island":
        missing[-1] = missing[:, -1] = True
    elif recipe.roads != "all":
        missing = rng.random((size, size)) > (0.6 if "some" in recipe.roads else min(0.15, 3 / size))
        is_two_way = "two-way" in recipe.roads
        if is_two_way:
            missing = np.triu(missing) | np.triu(missing).T
        for route in routes:
            for here, there in pairwise([0, *route, 0]):
                missing[here, there] = False
                missing[there, here] &= not is_two_way
    np.fill_diagonal(missing, False)
    return missing


def _travel(rng, recipe, routes, tick):
    """Arguments of the problem, and the times of the roads before any is taken away."""
    size = recipe.orders + 1
    points = rng.integers(0, 60, (size, 2))
    lengths = np.hypot(*(points[:, None] - points).T)
    if recipe.travel == "plane" and recipe.roads == "all":
        return {"coordinates": points * recipe.cost_unit, "speed": recipe.cost_unit / tick}, lengths * tick
    if recipe.travel != "plane":
        lengths = rng.uniform(1, 60, (size, size)).round(2 * (recipe.travel == "decimals"))
    if "two-way" in recipe.roads:
        lengths = np.minimum(lengths, lengths.T)
    times = (rng.integers(1, 60, (size, size)) if recipe.travel == "two matrices" else lengths) * tick
    times = times.round() if tick > 1000 else times  # A float64 holds no fractions of a Unix millisecond exactly.
    marks = rng.choice([np.inf, *SENTINELS], (size, size)) if recipe.no_road == "mixed" else recipe.no_road
    missing = _missing(rng, recipe, routes)
    in_distances, in_durations = [(True, True), (True, False), (False, True)][rng.integers(3) * (size < 20)]
    return {
        "distances": np.where(missing & in_distances, marks, lengths * recipe.cost_unit),
        "durations": np.where(missing & in_durations, marks, times),
    }, times


def _hours(rng, recipe, routes, times):
    """Windows around the times at which the planted routes arrive."""
    if recipe.windows == "none":
        return {}
    (tick, origin), size = CLOCKS[recipe.clock], recipe.orders + 1
    service = np.r_[0, rng.integers(0, 10, size - 1)] * tick
    loading, unloading = rng.integers(0, 10, 2) * tick * (rng.random() < 0.3)
    starts, end = np.full(size, float(origin)), origin
    for route in routes:
        now = origin + loading
        for here, there in pairwise([0, *route]):
            starts[there] = now + times[here, there] + recipe.idle * (rng.random() < 0.3)
            now = starts[there] + service[there]
        end = max(end, now + times[route[-1], 0] + unloading)
    width = {"loose": 200, "tight": 20, "exact": 1, "unplanned": 60}[recipe.windows]
    early, late = rng.integers(0, width, (2, size)) * tick
    starts = rng.permutation(starts) if recipe.windows == "unplanned" else starts
    must_finish = rng.random() < 0.2
    windows = np.c_[np.maximum(starts - early, 0), starts + late + service * must_finish]
    windows[0] = origin, end + late[0]
    windows = np.ceil(windows) if tick > 1000 else windows
    is_open = np.r_[0.5, np.full(size - 1, 0.2)] > rng.random((2, size))
    windows[is_open[0], 0] = 0
    windows[is_open[1] & (recipe.never > end), 1] = recipe.never
    return {
        "windows": windows,
        "service": service,
        "loading": loading,
        "unloading": unloading,
        "finish_in_window": must_finish,
    }


def _loads(rng, recipe, routes):
    shape = 2, recipe.orders + 1
    whole = rng.integers(1, 10, shape)
    delivery, pickup = {
        "whole": whole,
        "thirds": whole / 3,
        "many digits": rng.uniform(1000, 9000, shape).round(rng.integers(3, 6)),
        "tiny": whole * 1e-8,
        "huge": whole * 10**12 + rng.integers(0, 1000, shape) * 10**6,
        "far apart": whole * 10.0 ** rng.choice([-3, 0, 5], shape),
    }[recipe.loads]
    pickup = pickup * (rng.random() < 0.5)
    delivery[0] = pickup[0] = 0
    peak = max(delivery[route].sum() + np.cumsum([0, *(pickup - delivery)[route]]).max() for route in routes)
    capacity = {
        "loose": 1.3 * peak,
        "exact": peak,
        "just short": peak - delivery[1:].min() / 8,
        "sentinel": max(rng.choice(SENTINELS), peak),
    }[recipe.capacity]
    return {"delivery": delivery, "pickup": pickup, "capacity": capacity}


def _fleet(rng, recipe, routes):
    vehicle_cost, extra_cost = rng.choice([7 * recipe.cost_unit, 100 * recipe.cost_unit, *SENTINELS[:3]], 2)
    fewer = max(len(routes) - 1, 1)
    return {
        "objective": recipe.objective,
        "vehicle_cost": vehicle_cost,
        "vehicles": {"any": None, "planted": len(routes), "one short": fewer, "priced": fewer}[recipe.fleet],
        "extra_vehicle_cost": extra_cost if recipe.fleet == "priced" else None,
        "reloads": recipe.reloads,
    }


def wild_problem(recipe):
    """The problem and the planted routes. An island, unplanned windows or a shortage may make those infeasible."""
    rng = np.random.default_rng(recipe.seed)
    routes = _planted_routes(rng, recipe.orders)
    travel, times = _travel(rng, recipe, routes, CLOCKS[recipe.clock][0])
    hours, loads, fleet = _hours(rng, recipe, routes, times), _loads(rng, recipe, routes), _fleet(rng, recipe, routes)
    return Problem(**travel, **hours, **loads, **fleet), routes


def random_recipe(seed):
    """Each field is its plainest a third of the time or more, so that one oddity does not always hide another."""
    rng = np.random.default_rng([seed, 1])
    fields = {name: each[rng.integers(len(each)) * (rng.random() > 1 / 3)] for name, each in CHOICES.items()}
    orders = int(rng.choice([1, 2, 3, 4, 5, 5, 6, 6, 7, 7, 7]))
    return Recipe(seed, orders, **fields, reloads=bool(orders <= 5 and rng.random() < 0.2))
