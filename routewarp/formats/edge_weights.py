"""What EDGE_WEIGHT_TYPE makes of a file: a matrix, or straight lines between its coordinates."""

from typing import Any

import numpy as np

from routewarp.formats.matrix_layouts import LAYOUTS, read_matrix
from routewarp.formats.sections import Sections
from routewarp.model.errors import InputError
from routewarp.model.geometry import EARTH_RADIUS_KM, great_circle
from routewarp.model.limits import MAX_MATRIX_CUSTOMERS
from routewarp.model.validation import read_only

WEIGHT_TYPES = ("EUC_2D", "EXACT_2D", "CEIL_2D", "FLOOR_2D", "ATT", "GEO", "EXPLICIT")
GEO_PI, GEO_RADIUS_KM = 3.141592, 6378.388  # TSPLIB's own, on which its published optima depend


def travel(parts: Sections, coordinates: np.ndarray | None, order: np.ndarray) -> dict[str, Any]:
    """Arguments of `Problem`; straight lines need none. `order` has each node's row in the file."""
    stated = parts.one_of("EDGE_WEIGHT_TYPE", WEIGHT_TYPES)
    if stated == "EXPLICIT" or "EDGE_WEIGHT_SECTION" in parts:
        if stated not in ("EXPLICIT", ""):
            raise parts["EDGE_WEIGHT_SECTION"].error(f"EDGE_WEIGHT_SECTION needs the type EXPLICIT, not {stated}")
        matrix = read_matrix(parts["EDGE_WEIGHT_SECTION"], _layout(parts, len(order)), len(order))
        return {"distances": matrix[np.ix_(order, order)] if (np.diff(order) < 0).any() else matrix}
    if coordinates is None or "NODE_COORD_SECTION" not in parts:
        raise InputError("NODE_COORD_SECTION is missing")
    return _geo(parts, coordinates) if stated == "GEO" else {}


def _layout(parts: Sections, size: int) -> str:
    """Only a full matrix can be told from its count of numbers."""
    layout = parts.one_of("EDGE_WEIGHT_FORMAT", LAYOUTS)
    if not layout and len(parts["EDGE_WEIGHT_SECTION"].values) != size * size:
        raise parts["EDGE_WEIGHT_SECTION"].error("this is no full matrix, and EDGE_WEIGHT_FORMAT is missing")
    return layout or "FULL_MATRIX"


def _geo(parts: Sections, coordinates: np.ndarray) -> dict[str, Any]:
    """A matrix, since GEO puts two nodes at one place 1 km apart, which no rounding of a length can do."""
    if len(coordinates) - 1 > MAX_MATRIX_CUSTOMERS:
        cause = f"GEO needs a matrix, and so has a limit of {MAX_MATRIX_CUSTOMERS:,} customers"
        raise parts["EDGE_WEIGHT_TYPE"].error(cause)
    if not np.isfinite(coordinates).all():
        raise parts["NODE_COORD_SECTION"].error("coordinates must be finite")
    minutes, whole_degrees = np.modf(coordinates)  # 52.30 is 52 degrees and 30 minutes
    degrees = whole_degrees + minutes * 100 / 60
    places = degrees * GEO_PI / np.pi
    matrix = np.empty((len(places), len(places)))
    for row, place in enumerate(places):  # all at once would take several times the matrix's memory
        matrix[row] = np.floor(great_circle(place, places) * GEO_RADIUS_KM / EARTH_RADIUS_KM) + 1
    np.fill_diagonal(matrix, 0)
    on_the_globe = bool((np.abs(degrees) <= (90, 180)).all())
    return {"distances": read_only(matrix), "coordinates": degrees, "geographic": on_the_globe}
