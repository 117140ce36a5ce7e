"""Distances made from coordinates."""

from collections.abc import Callable

import numpy as np

EARTH_RADIUS_KM = 6371.0088

ROUNDINGS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "none": lambda length: length,
    "nearest": lambda length: np.floor(length + 0.5),
    # The nudge keeps a length such as 2.3, stored as 2.2999..., from being cut to 2.2.
    "dimacs": lambda length: np.floor(length * 10 + 1e-9) / 10,
}
ROUNDING_STEPS = {"none": 0.0, "nearest": 1.0, "dimacs": 0.1}


def straight_line(origin: np.ndarray, target: np.ndarray) -> np.ndarray:
    """The last axis is x, y."""
    return np.hypot(origin[..., 0] - target[..., 0], origin[..., 1] - target[..., 1])


def great_circle(origin: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Kilometres by the haversine formula. The last axis is latitude, longitude in degrees."""
    origin, target = np.radians(origin), np.radians(target)
    sines = np.sin((origin - target) / 2) ** 2
    haversine = sines[..., 0] + np.cos(origin[..., 0]) * np.cos(target[..., 0]) * sines[..., 1]
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
