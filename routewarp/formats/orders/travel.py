"""Where travel times and distances come from: a speed, matrix files or an OSRM server."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from routewarp.formats.orders import numerals
from routewarp.formats.orders.faults import Faults
from routewarp.formats.orders.matrix import read_matrix
from routewarp.formats.orders.osrm import road_matrices, warn_of_shared_servers
from routewarp.formats.orders.osrm_server import Server, checked_url
from routewarp.formats.orders.section import Section
from routewarp.formats.orders.table_files import locate, open_tables
from routewarp.formats.text import MAX_BYTES
from routewarp.model.errors import InputWarning
from routewarp.model.validation import read_only

_MATRICES = ("durations", "distances")
_SERVER_KEYS = ("profile", "timeout_seconds", "cache_days")
NOMINAL_SPEED_KMH = 40  # Only turns minutes into kilometres, where nothing else gives a distance.


@dataclass(frozen=True)
class Travel:
    speed_kmh: float | None
    files: dict[str, str]  # By Problem's name for the matrix.
    osrm: Server | None

    @property
    def key(self) -> tuple[object, ...]:
        """Equal for those that have the same matrices."""
        return tuple(self.files.items()), self.osrm


def read_travel(parent: Section) -> Travel:
    """The problem's, or that of a kind of vehicle."""
    keys = parent.section("travel", ("speed_kmh", *_MATRICES, "osrm", *_SERVER_KEYS))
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
    matrices = {}
    for name, file in travel.files.items():
        with faults.catching():
            tables = open_tables(*locate(folder, file), code_page, MAX_BYTES)
            matrices[name] = read_matrix(tables, ids, name == "durations", decimal, faults)
    return matrices


def travel_arguments(
    travel: Travel, matrices: dict[str, np.ndarray], points: np.ndarray | None, objective: str
) -> dict[str, Any]:
    """Problem's arguments about travel."""
    if travel.osrm:
        return {**matrices, "streets": travel.osrm}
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


def own_travel(travel: Travel, matrices: Mapping[str, np.ndarray]) -> dict[str, Any]:
    """The fields of a `Vehicle`. For what it lacks, such as the distances beside its own speed, the problem's count."""
    if travel.speed_kmh is None:
        return {**matrices, "streets": travel.osrm}
    if "durations" in matrices:
        warnings.warn("a kind of vehicle has durations, so its speed_kmh is not used", InputWarning, stacklevel=2)
        return dict(matrices)
    return {**matrices, "speed": travel.speed_kmh / 60}


def ask_servers(
    sources: Iterable[Travel], ids: Sequence[str], points: np.ndarray | None
) -> dict[tuple[object, ...], dict[str, np.ndarray]]:
    """The matrices of those that have an OSRM server, by their `key`. Call it once the files are known good."""
    if points is None:
        return {}
    servers = {travel.key: travel.osrm for travel in sources if travel.osrm}
    answers = {server: road_matrices(server, points, ids) for server in servers.values()}
    warn_of_shared_servers({server: minutes for server, (minutes, _) in answers.items()})
    return {key: dict(zip(_MATRICES, map(read_only, answers[server]), strict=True)) for key, server in servers.items()}
