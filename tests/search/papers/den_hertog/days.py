"""Problems and runs for the tests of den Hertog's methods. Here a tour is a list of customers, with 0 for a reload."""

from itertools import groupby

import numpy as np

from routewarp import Problem
from routewarp.engine.devices import open_backend
from routewarp.engine.engine import Engine
from routewarp.search.papers.den_hertog.schedules import Schedules
from routewarp.search.papers.den_hertog.sih import Settings, Sih
from routewarp.search.run import Budget, Run


def road(places, loads=1, **changes):
    """Customers along one road from the depot, so that every cost can be worked out by eye."""
    arguments = {
        "coordinates": [(0, 0), *((place, 0) for place in places)],
        "delivery": np.r_[0, np.broadcast_to(loads, len(places))],
        "capacity": 3,
        "windows": [(0, 1000)] * (len(places) + 1),
        "reloads": True,
    }
    return Problem(**arguments | changes)


def run_on(problem, population=None, seed=1):
    engine = Engine(problem, open_backend("cpu", 1))
    return Run(engine, "sih", Budget(), seed, population, None, None, lambda _: None)


def schedules_of(run, *plans):
    return Schedules(run.engine, [run.engine.nodes_of(plan) for plan in plans], max(map(len, plans)) + 1)


def first_schedules(problem, population, seed=1):
    run = run_on(problem, population, seed)
    return run, Sih(run, Settings()).construct()


def tours_of(schedules, schedule=0):
    return schedules.engine.stops_of(schedules.routes(schedule))[0]


def trips_of(tour):
    return [list(trip) for served, trip in groupby(tour, bool) if served]
