"""Random, clustered and mixed instances on a square map, in the manner of Solomon's R, C and RC sets."""

import math

import numpy as np

from routewarp.generate.draws import start_drawing
from routewarp.model import validation
from routewarp.model.geometry import straight_line
from routewarp.model.problem import Problem

CLUSTERED_SHARE = {"random": 0.0, "clustered": 1.0, "mixed": 0.5}

AREA_PER_CUSTOMER = 100  # so 100 customers get Solomon's 100 by 100 map
CLUSTER_SIZE = 10
CLUSTER_RADIUS = 4.0  # the standard deviation around a cluster's centre
CAPACITY = 200
LARGEST_DELIVERY = 40  # about ten customers fill a vehicle
SERVICE = 10
WORKING_TIME = 200  # what the day has left after a drive to a corner of the map and back
WINDOW_WIDTHS = (0.1, 0.3)  # as shares of the day
WINDOWED_SHARE = 0.75


def generate(kind: str, customers: int, seed: int = 1) -> Problem:
    """A `random`, `clustered` or `mixed` problem with deliveries, pickups and windows.

    A vehicle can serve any one customer, and there is a vehicle for each, so a feasible plan always exists.
    """
    share = CLUSTERED_SHARE[validation.choice("kind", kind, CLUSTERED_SHARE)]
    draw = start_drawing(customers, seed)
    side = round(math.sqrt(AREA_PER_CUSTOMER * max(customers, CLUSTER_SIZE)))
    depot = np.full(2, side // 2)
    places = _places(draw, customers, round(share * customers), side)
    day = math.ceil(side * math.sqrt(2)) + WORKING_TIME
    delivery = draw.randint(1, LARGEST_DELIVERY + 1, customers)
    pickup = np.round(delivery * draw.uniform(0.5, 1.5, customers))  # the rule of Wang et al. (2015)
    return Problem(
        name=f"{kind}-{customers}",
        capacity=CAPACITY,
        vehicles=max(customers, 1),
        coordinates=np.vstack([depot, places]),
        delivery=np.r_[0, delivery],
        pickup=np.r_[0, pickup],
        windows=np.vstack([(0, day), _windows(draw, np.ceil(straight_line(depot, places)), day)]),
        service=SERVICE,
        objective="vehicles",
    )


def _places(draw: np.random.RandomState, customers: int, clustered: int, side: int) -> np.ndarray:
    places = draw.uniform(0, side, (customers, 2))
    centres = draw.uniform(0.1 * side, 0.9 * side, (clustered // CLUSTER_SIZE + 1, 2))
    places[:clustered] = draw.normal(centres[draw.randint(len(centres), size=clustered)], CLUSTER_RADIUS)
    return np.round(places.clip(0, side))[draw.permutation(customers)]


def _windows(draw: np.random.RandomState, drive: np.ndarray, day: int) -> np.ndarray:
    """Each window holds a time at which a vehicle of its own could serve the customer and be back in time."""
    latest = day - drive - SERVICE
    centre = draw.uniform(drive, latest)
    half_width = day * draw.uniform(*WINDOW_WIDTHS, len(drive)) / 2
    half_width[draw.uniform(size=len(drive)) >= WINDOWED_SHARE] = day
    return np.column_stack(
        [np.maximum(np.floor(centre - half_width), 0), np.minimum(np.ceil(centre + half_width), latest)]
    )
