"""Road times and distances from the table service of an OSRM server (docs/http.md in Project-OSRM/osrm-backend)."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote, urlsplit

import numpy as np

from routewarp.formats.orders.faults import some
from routewarp.formats.orders.osrm_cache import USUAL_DAYS, TileCache
from routewarp.model.errors import InputError, InputWarning

TILE = 100  # osrm-routed's default --max-table-size: it allows that many sources times that many destinations.
FAR_FROM_ROAD_KM = 1.0  # OSRM moves a point to the nearest road of its map however far that is, and does not complain.
MINUTES, KM, SNAPPED_KM = range(3)  # The layers of a tile; the last is how far each row's source was moved.
_ADVICE = {
    "NoSegment": "a place is near no road of the server's map; check the coordinates and the map's region",
    "NoTable": "the server found no routes; check that its map covers these places",
    "NotImplemented": "this server cannot give distances; use a newer OSRM, or matrix files",
    "TooBig": "the server refuses even one pair of places",
}


@dataclass(frozen=True)
class Server:
    url: str
    profile: str = "driving"
    timeout_seconds: float = 30.0
    cache_days: float = USUAL_DAYS

    @property
    def name(self) -> str:
        """For messages: without the query, where a key may be."""
        return f"OSRM at {self.url.partition('?')[0]}"

    def table_url(self, sources: np.ndarray, targets: np.ndarray) -> str:
        base, _, own_query = self.url.partition("?")
        base = base.rstrip("/")
        if not re.search("/table/v1/[^/]+$", base):
            base = re.sub("/table(/v1)?$", "", base) + f"/table/v1/{quote(self.profile, safe='')}"
        same = np.array_equal(sources, targets) and len(sources) > 1  # OSRM wants two coordinates at least.
        points = sources if same else np.concatenate([sources, targets])
        options = ["annotations=duration,distance", "generate_hints=false"]
        if not same:
            numbers = [str(index) for index in range(len(points))]
            options.append(f"sources={';'.join(numbers[: len(sources)])}")
            options.append(f"destinations={';'.join(numbers[len(sources) :])}")
        coordinates = ";".join(f"{lon:.6f},{lat:.6f}" for lat, lon in points.tolist())
        return f"{base}/{coordinates}?{'&'.join(filter(None, [*options, own_query]))}"


def checked_url(text: str) -> str:
    try:
        parts = urlsplit(text)
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        usable = False
    if not usable or not re.fullmatch(r"[!-~]+", text) or "#" in text or "@" in parts.netloc:
        raise ValueError("is not a server's address such as http://localhost:5000, with no user name in it")
    return text


def road_matrices(server: Server, points: np.ndarray, ids: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
    """Minutes and kilometres between all points (lat, lon); infinite where there is no route."""
    # Each place once, in the sheet's order, so that orders added at the end leave the full tiles in the cache valid.
    numbers: dict[tuple[float, ...], int] = {}
    place_of = np.array([numbers.setdefault(tuple(point), len(numbers)) for point in points.tolist()])
    places = np.array(list(numbers))
    minutes, km = np.empty((len(points), len(points))), np.empty((len(points), len(points)))
    snapped = np.zeros(len(points))
    blocks = [(start, np.flatnonzero(place_of // TILE == start // TILE)) for start in range(0, len(places), TILE)]
    client, cache = _Client(server), TileCache(server.cache_days)
    for top, origins in blocks:
        for left, targets in blocks:
            ends = places[top : top + TILE], places[left : left + TILE]
            url = server.table_url(*ends)
            tile = cache.load(url, (3, len(ends[0]), len(ends[1])))
            if tile is None:
                tile = client.tile(*ends)
                cache.store(url, tile)
            tile = tile[:, place_of[origins, None] - top, place_of[targets] - left]
            minutes[origins[:, None], targets], km[origins[:, None], targets] = tile[MINUTES], tile[KM]
            snapped[origins] = tile[SNAPPED_KM, :, 0]
    if far := [f"{ids[node]} ({gap:.1f} km)" for node, gap in enumerate(snapped) if gap > FAR_FROM_ROAD_KM]:
        message = f"{server.name}: the nearest road is far from {some(far)}; check the coordinates and the map's region"
        warnings.warn(message, InputWarning, stacklevel=2)
    return minutes, km


class _Client:
    """Asks for tiles, in smaller pieces once the server has said that they are too big."""

    def __init__(self, server: Server) -> None:
        self._server, self._most_cells = server, TILE * TILE

    def tile(self, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        from routewarp.formats.orders.osrm_http import ask  # urllib and ssl take long to import.

        server, cells = self._server, len(sources) * len(targets)
        if cells <= self._most_cells:
            answer = ask(server.table_url(sources, targets), server.timeout_seconds, server.name)
            code = str(answer["code"])
            if code == "Ok":
                return self._layers(answer, (len(sources), len(targets)))
            if code != "TooBig" or cells == 1:
                advice = _ADVICE.get(code, "check the address and the profile")
                raise InputError(f"{server.name} answered {code} ({answer.get('message', 'no message')}): {advice}")
            self._most_cells = cells // 2
        if len(sources) >= len(targets):
            return np.concatenate([self.tile(half, targets) for half in np.array_split(sources, 2)], axis=1)
        return np.concatenate([self.tile(sources, half) for half in np.array_split(targets, 2)], axis=2)

    def _layers(self, answer: dict[str, Any], shape: tuple[int, int]) -> np.ndarray:
        tile = np.zeros((3, *shape))
        try:
            seconds, metres = (np.array(answer[key], dtype=float) for key in ("durations", "distances"))
            if seconds.shape != shape or metres.shape != shape:
                raise ValueError(shape)
            tile[MINUTES], tile[KM] = seconds / 60, metres / 1000
            if sources := answer.get("sources"):
                tile[SNAPPED_KM] = [[source.get("distance", 0) / 1000] for source in sources]
        except (AttributeError, KeyError, TypeError, ValueError):
            raise InputError(
                f"{self._server.name}: its answer lacks the durations and distances that were asked for"
            ) from None
        tile[: KM + 1, np.isnan(seconds + metres)] = np.inf  # null, which numpy reads as NaN, is "no route".
        return np.maximum(tile, 0)  # Two points on one stretch of road can come back a hair below zero.
