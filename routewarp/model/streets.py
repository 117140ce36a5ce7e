"""What a map needs in order to follow the streets."""

from typing import Protocol

import numpy as np


class Streets(Protocol):
    def line_through(self, points: np.ndarray) -> np.ndarray:
        """The way that is driven through those points, in their order. Both are rows of latitude and longitude."""
