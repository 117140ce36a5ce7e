"""Where travel times and distances come from: a speed, matrix files or an OSRM server."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from routewarp.formats.orders import numerals
from routewarp.formats.orders.faults import Faults
from routewarp.formats.orders.matrix import read_matrix
from routewarp.formats.orders.osrm import Server, checked_url, road_matrices
from routewarp.formats.orders.section import Section
from routewarp.formats.orders.table_files import locate, open_tables
from routewarp.formats.text import MAX_BYTES
from routewarp.model.errors import InputWarning
from routewarp.model.limits import check_size

_MATRICES = ("durations", "distances")
_SERVER_KEYS = ("profile", "timeout_seconds", "cache_days")
NOMINAL_SPEED_KMH = 40  # Only turns minutes into kilometres, where nothing else gives a distance.


@dataclass(frozen=True)
class Travel:
    speed_kmh: float | None
    files: dict[str, str]  # By Problem's name for the matrix.
    osrm: Server | None


def read_travel(root: Section) -> Travel:
    keys = root.section("travel", ("speed_kmh", *_MATRICES, "osrm", *_SERVER_KEYS))
    if "osrm" in keys:
        unused, reason = ("speed_kmh", *_MATRICES), "with `osrm`, the server gives times and distances"
    else:
        unused, reason = _SERVER_KEYS, "it is a setting of `osrm`, which is missing"
        if "durations" not in keys:
            keys.require("speed_kmh", "40")
    for key in unused:
        if key in keys:
            keys.fault(key, f"this would have no effect: {reason}")
    options: dict[str, Any] = {
        "profile": keys.get("profile", str),
        "timeout_seconds": keys.number("timeout_seconds", numerals.positive),
        "cache_days": keys.number("cache_days", numerals.amount),
    }
    url = keys.get("osrm", checked_url)
    return Travel(
        keys.number("speed_kmh", numerals.positive),
        {name: file for name in _MATRICES if (file := keys.get(name, str))},
        Server(url, **{key: value for key, value in options.items() if value is not None}) if url else None,
    )


def read_matrices(
    travel: Travel, folder: Path, ids: Sequence[str], decimal: str | None, code_page: str | None, faults: Faults
) -> dict[str, np.ndarray]:
    check_size(len(ids) - 1, matrices=bool(travel.files or travel.osrm))
    matrices = {}
    for name, file in travel.files.items():
        with faults.catching():
            tables = open_tables(*locate(folder, file), code_page, MAX_BYTES)
            matrices[name] = read_matrix(tables, ids, name == "durations", decimal, faults)
    return matrices


def travel_arguments(
    travel: Travel, matrices: dict[str, np.ndarray], ids: Sequence[str], points: np.ndarray | None, objective: str
) -> dict[str, Any]:
    """Problem's arguments about travel. This is where a server is asked, so call it once the files are known good."""
    if travel.osrm and points is not None:
        return dict(zip(_MATRICES, road_matrices(travel.osrm, points, ids), strict=True))
    if list(matrices) == ["durations"]:
        caution = None
        if points is None and travel.speed_kmh is None:
            caution = f"distances are estimated from the durations at {NOMINAL_SPEED_KMH} km/h"
        elif points is not None and objective != "travel-time":
            caution = f"the objective {objective!r} counts straight-line distances"
        elif points is not None and travel.speed_kmh is not None:
            caution = "speed_kmh is not used, and distances are straight lines"
        if caution:
            warnings.warn(f"travel has durations but no distances file, so {caution}", InputWarning, stacklevel=2)
    elif len(matrices) == len(_MATRICES) and travel.speed_kmh is not None:
        warnings.warn("travel has durations and distances, so speed_kmh is not used", InputWarning, stacklevel=2)
    return {**matrices, "speed": (travel.speed_kmh or NOMINAL_SPEED_KMH) / 60}
