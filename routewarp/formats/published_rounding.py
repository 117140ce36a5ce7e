"""Tells from a TSPLIB or VRPLIB file's content under which rounding its results are published.

CVRPLIB writes EUC_2D on all its sets, though the results of CMT, Golden, Li and tai are for unrounded distances.
"""

import re
from collections.abc import Callable

from routewarp.formats.sections import Sections

BEST_VALUE_KEYS = ("BEST_KNOWN", "OPTIMAL_VALUE", "OPTIMUM")
OF_WEIGHT_TYPE = {"EUC_2D": "nearest", "CEIL_2D": "up", "FLOOR_2D": "down", "ATT": "att"}

NUMBER = r"(\d+(?:\.\d+)?(?:e\+?\d{1,2})?)"
LONE_VALUE = re.compile(rf"\W*{NUMBER}\W*", re.I)
# `Optimal value: 784`, `best known solution is 555.43`, `BKS = 27591`; but not `best known in 1979` or `opt 2.5%`.
NAMED_VALUE = re.compile(
    r"\b(?:opt|optimal|optimum|best|bks)"
    r"(?:[\s._-]+(?:known|found|solution|sol|objective|value|cost|tour|length|distance|is))*"
    rf"[\s.:=]+{NUMBER}(?!\w|\.\d|\s*%)",
    re.I,
)


def published_rounding(parts: Sections, is_tour: bool, warn: Callable[[str], None]) -> str:
    weights = parts.word("EDGE_WEIGHT_TYPE")
    if weights not in OF_WEIGHT_TYPE:
        return "none"
    scale = parts["SCALE"].number() if "SCALE" in parts else 1
    if weights == "EUC_2D":
        rounding, doubt = _euclidean(parts, is_tour)
    elif weights == "FLOOR_2D" and scale == 10:  # how LKH-3 writes the DIMACS challenge's rule
        return "dimacs"
    else:
        rounding, doubt = OF_WEIGHT_TYPE[weights], ""
    if scale > 1 and rounding != "none":
        doubt = f"LKH-3 would multiply each distance by its SCALE of {scale:g} before rounding"
    if doubt:
        warn(f"its rounding is unclear: {doubt}. Rounding {rounding} is used; --rounding chooses another")
    return rounding


def _euclidean(parts: Sections, is_tour: bool) -> tuple[str, str]:
    """The rounding of EUC_2D, and what speaks against it, if anything."""
    has_windows = "TIME_WINDOW_SECTION" in parts
    rounding, decimals = ("dimacs", 1) if has_windows else ("nearest", 0)
    best = _best_value(parts)
    if best and round(float(best), decimals) != float(best):
        return "none", ""
    if has_windows or is_tour:  # These sets are rounded whatever their coordinates.
        return rounding, ""

    points = parts["NODE_COORD_SECTION"]
    has_fractions = bool((points.values != points.values.round()).any())
    if best.isdecimal():  # Fisher's set has decimals in its coordinates, and is rounded.
        return "nearest", "the coordinates have decimals, but the stated best value is whole" if has_fractions else ""
    if has_fractions:
        return "none", ""
    if "." in (written := best + points.text):  # CMT has 30.00000, while 30.0 is how a program prints any float.
        return "none" if ".00" in written else "nearest", "its numbers are whole, but are written with decimals"
    if "DISTANCE" in parts and parts["DISTANCE"].number() > 0:
        return "nearest", "CVRPLIB's sets with a DISTANCE are unrounded, but this has no decimals to show it"
    return "nearest", ""


def _best_value(parts: Sections) -> str:
    """As it is written in a key, a comment that is only a number, or a comment that names it. Else empty."""
    texts = [parts[key].text for key in BEST_VALUE_KEYS if key in parts] + parts.comments
    candidates = [*map(LONE_VALUE.fullmatch, texts), NAMED_VALUE.search("\n".join(parts.comments))]
    return next((found[1] for found in candidates if found), "")
