"""Small plans whose figures can be worked out by hand."""

import numpy as np

from routewarp.model.plan import Plan
from routewarp.model.problem import Problem

IDS = ["depot", "A1", "007", "NO", "huge", "spare"]


def day(**changes):
    """Every leg is 20 km and 30 minutes. Order `huge` fits no truck."""
    size = len(IDS)
    arguments = {
        "name": "Monday",
        "ids": IDS,
        "capacity": [5, 12000],
        "capacity_names": ["size", "weight"],
        "delivery": [[0, 0], [5 / 3, 1100], [0, 0], [1, 900], [7, 100], [1, 900]],
        "pickup": [[0, 0], [5, 12000], [2.5, 3000], [0, 0], [0, 0], [0, 0]],
        "windows": [[420, 900], [480, 600], [0, np.inf], [420, 900], [420, 900], [420, 900]],
        "service": 10,
        "coordinates": [[52, 5], [52.1, 5.1], [52.2, 4.9], [51.9, 5.2], [51.8, 4.8], [52.05, 4.7]],
        "geographic": True,
        "distances": 20 * (1 - np.eye(size)),
        "durations": 30 * (1 - np.eye(size)),
        "objective": "travel-time",
        "vehicles": 2,
        "reloads": True,
        "loading": 15,
        "unloading": 5,
        "clock": True,
        "details": [{}, {"street": "Kerkstraat 1, achter"}, {"street": "Café Zuid"}, {}, {}, {"street": "Dijk 9"}],
    }
    return Problem(**arguments | changes)


def day_plan(**changes):
    return Plan(day(**changes), [[1, 0, 2], [3]], unserved=[4, 5])


def worded_plan(text):
    """The same text wherever a user can put any."""
    return day_plan(
        name=text,
        ids=["depot", text, "b", "c", text + "1", text + "2"],
        capacity_names=[text, "weight"],
        details=[{}, *[{text: text}] * 5],
    )


def split_plan():
    problem = Problem(
        capacity=10, delivery=[0, 13, 2], pickup=[0, 1, 0], coordinates=[[0, 0], [3, 4], [6, 8]], split="50/20/x"
    )
    # Customer 1 has deliveries of 5, 5, 2 and 1, and a pickup of 1.
    return Plan(problem, [[1], [1, 2]], batches=[[(1, 2, 3)], [(0, 4), (5,)]])


def fleet_plan(vehicles, stops):
    size = vehicles * stops + 1
    random = np.random.default_rng(1)
    problem = Problem(
        capacity=10 * stops,
        delivery=np.r_[0, random.integers(1, 11, size - 1)],
        coordinates=random.uniform(0, 100, (size, 2)),
    )
    return Plan(problem, np.arange(1, size).reshape(vehicles, stops).tolist())


def odd_plans():
    no_road = [[0, np.inf, 2], [1, 0, 2], [2, 2, 0]]
    return {
        "no customers": Plan(Problem(capacity=1, coordinates=[[52, 5]], geographic=True), []),
        "nothing served": Plan(day(), [], unserved=range(1, 6)),
        "late and overloaded": Plan(day(), [[2, 3, 4, 5, 1]]),
        "no road": Plan(day(distances=np.where(np.eye(6, k=1), np.inf, 1)), [[1, 0, 2]], unserved=[3, 4, 5]),
        "no coordinates": Plan(Problem(capacity=1, distances=no_road), [[2, 1]]),
        "one point": Plan(Problem(capacity=1, distances=np.zeros((2, 2))), [[1]]),
        "split": split_plan(),
    }
