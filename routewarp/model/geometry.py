"""Distances made from coordinates."""

from collections.abc import Callable

import numpy as np

EARTH_RADIUS_KM = 6371.0088
NUDGE = 1e-9  # keeps a length such as 2.3, stored as 2.2999..., from being cut to 2.2, and 5.000...1 from becoming 6


def _up(length: np.ndarray) -> np.ndarray:
    return np.ceil(np.maximum(length - NUDGE, 0))


ROUNDINGS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "none": lambda length: length,
    "nearest": lambda length: np.floor(length + 0.5),
    "dimacs": lambda length: np.floor(length * 10 + NUDGE) / 10,
    "up": _up,
    "down": lambda length: np.floor(length + NUDGE),
    "att": lambda length: _up(length / np.sqrt(10)),  # TSPLIB's pseudo-Euclidean distance
}
ROUNDING_STEPS = {"none": 0.0, "nearest": 1.0, "dimacs": 0.1, "up": 1.0, "down": 1.0, "att": 1.0}


def straight_line(origin: np.ndarray, target: np.ndarray) -> np.ndarray:
    """The last axis is x, y."""
    return np.hypot(origin[..., 0] - target[..., 0], origin[..., 1] - target[..., 1])


def great_circle(origin: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Kilometres by the haversine formula. The last axis is latitude, longitude in degrees."""
    origin, target = np.radians(origin), np.radians(target)
    sines = np.sin((origin - target) / 2) ** 2
    haversine = sines[..., 0] + np.cos(origin[..., 0]) * np.cos(target[..., 0]) * sines[..., 1]
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
