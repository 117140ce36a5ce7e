"""A warning for places that lie far from the rest: swapped coordinates, or the 0,0 of a geocoder that failed."""

import warnings
from collections.abc import Callable

import numpy as np

from routewarp.formats.orders.faults import SPELLED_OUT
from routewarp.model.errors import InputWarning
from routewarp.model.geometry import great_circle, straight_line

FAR_KM = 150.0  # A day's drive out and back; nothing nearer is called far, however tight the rest lie.
FAR_SPREADS = 10.0  # In medians of the distance from the middle, which a few strays do not move.


def warn_of_strays(points: np.ndarray, geographic: bool, name: Callable[[int], str]) -> None:
    measure = great_circle if geographic else straight_line
    middle = np.quantile(points, 0.5, axis=0, method="lower") if len(points) > 2 else points[0]
    away = measure(points, middle)
    far = max(FAR_KM, FAR_SPREADS * np.quantile(away, 0.5, method="lower"))
    at_zero = (np.count_nonzero(points, axis=1) == 0) & geographic
    if geographic and not middle.any():  # So many failed that they are the middle.
        away[:] = 0
    strays = np.flatnonzero((away > far) | at_zero)
    lines = []
    for node in strays[:SPELLED_OUT].tolist():
        if at_zero[node]:
            cause = "is at 0,0, where a geocoder puts an address that it cannot find"
        else:
            swapped = geographic and measure(points[node, ::-1], middle) <= far
            hint = "are lat and lon swapped, here or in the rest?" if swapped else "check its coordinates"
            cause = f"is {away[node]:,.0f} km from the rest; {hint}"
        lines.append(f"{name(node)} {cause}")
    if len(strays) > SPELLED_OUT:
        lines.append(f"and {len(strays) - SPELLED_OUT} more orders are at 0,0 or far from the rest")
    if lines:
        warnings.warn("\n".join(lines), InputWarning, stacklevel=2)
