"""Road times and distances from the table service of an OSRM server."""

import math
import re
import warnings
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from routewarp.formats.orders.faults import some
from routewarp.formats.orders.osrm_cache import TileCache
from routewarp.formats.orders.osrm_server import Server
from routewarp.model.errors import InputError, InputWarning

TILE = 100  # osrm-routed's default --max-table-size: it allows that many sources times that many destinations.
# OSRM moves a point to the nearest road that is linked to the rest of its map, however far, and does not complain.
FAR_FROM_ROAD_KM = 0.2
MINUTES, KM, SNAPPED_KM = range(3)  # The layers of a tile; the last is how far each row's source was moved.


def road_matrices(
    server: Server, points: np.ndarray, ids: Sequence[str], farthest_km: float = math.inf
) -> tuple[np.ndarray, np.ndarray]:
    """Minutes and kilometres between all points (lat, lon); infinite where there is no route.

    A point that is more than `farthest_km` from a road is refused.
    """
    # Each place once, in the sheet's order, so that orders added at the end leave the full tiles in the cache valid.
    numbers: dict[tuple[float, ...], int] = {}
    place_of = np.array([numbers.setdefault(tuple(point), len(numbers)) for point in points.tolist()])
    places = np.array(list(numbers))
    minutes, km = np.empty((len(points), len(points))), np.empty((len(points), len(points)))
    snapped = np.zeros(len(points))
    blocks = [(start, np.flatnonzero(place_of // TILE == start // TILE)) for start in range(0, len(places), TILE)]
    client, cache = _Client(server, points, ids), TileCache(server.cache_days)
    for top, origins in blocks:
        for left, targets in blocks:
            ends = places[top : top + TILE], places[left : left + TILE]
            _, url = client.request(*ends)
            tile = cache.load(url, (3, len(ends[0]), len(ends[1])))
            if tile is None:
                tile = client.tile(*ends)
                cache.store(url, tile)
            tile = tile[:, place_of[origins, None] - top, place_of[targets] - left]
            minutes[origins[:, None], targets], km[origins[:, None], targets] = tile[MINUTES], tile[KM]
            snapped[origins] = np.maximum(snapped[origins], tile[SNAPPED_KM].max(axis=1))
    _check_snapping(server, snapped, ids, farthest_km)
    return minutes, km


def _check_snapping(server: Server, snapped: np.ndarray, ids: Sequence[str], farthest_km: float) -> None:
    def beyond(limit: float) -> list[str]:
        return [f"{ids[node]} ({snapped[node]:.1f} km)" for node in np.flatnonzero(snapped > limit).tolist()]

    advice = "check the coordinates and the map's region"
    if far := beyond(farthest_km):
        raise InputError(f"{server.name}: there is no road within {farthest_km:g} km of {some(far)}; {advice}")
    if far := beyond(FAR_FROM_ROAD_KM):
        message = (
            f"{server.name}: the nearest linked road is far from {some(far)}; travel is counted to that road only, "
            f"so {advice}, and look for an island or a private road"
        )
        warnings.warn(message, InputWarning, stacklevel=3)


def warn_of_shared_servers(minutes: Mapping[Server, np.ndarray]) -> None:
    """One address may be a proxy for several profiles, so only equal answers give it away."""
    for one, other in combinations(minutes, 2):
        is_shared = one.url == other.url and one.profile != other.profile
        if is_shared and minutes[one].any() and np.array_equal(minutes[one], minutes[other]):
            message = (
                f"{one.name} gives the same times for the profiles {one.profile!r} and {other.profile!r}; "
                "osrm-routed ignores the profile in a request, so each needs a server of its own"
            )
            warnings.warn(message, InputWarning, stacklevel=2)


class _Client:
    """Asks for tiles, in smaller pieces once the server has said that they are too big."""

    def __init__(self, server: Server, points: np.ndarray, ids: Sequence[str]) -> None:
        self._server, self._points, self._ids, self._most_cells = server, points, ids, TILE * TILE

    def request(self, sources: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, str]:
        """The points that are sent, and the URL.

        OSRM leaves points on a small island of roads only if all of a request's are there. So every request has the
        first depot too, and a place is moved alike in all of them.
        """
        same = np.array_equal(sources, targets) and len(sources) > 1  # OSRM wants two coordinates at least.
        points = sources if same else np.concatenate([sources, targets])
        numbers = [str(index) for index in range(len(points))]
        if not (points == self._points[0]).all(axis=1).any():
            points = np.concatenate([points, self._points[:1]])
        options = ["annotations=duration,distance", "generate_hints=false"]
        if len(points) > len(sources):
            options.append(f"sources={';'.join(numbers[: len(sources)])}")
            options.append(f"destinations={';'.join(numbers[-len(targets) :])}")
        return points, self._server.url_for("table", points, options)

    def tile(self, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        cells = len(sources) * len(targets)
        if cells <= self._most_cells:
            points, url = self.request(sources, targets)
            answer = self._server.ask(url)
            if answer["code"] == "Ok":
                return self._layers(answer, (len(sources), len(targets)))
            if answer["code"] != "TooBig" or cells == 1:
                raise self._server.refusal(self._with_id(answer, points))
            self._most_cells = cells // 2
        if len(sources) >= len(targets):
            return np.concatenate([self.tile(half, targets) for half in np.array_split(sources, 2)], axis=1)
        return np.concatenate([self.tile(sources, half) for half in np.array_split(targets, 2)], axis=2)

    def _with_id(self, answer: dict[str, Any], points: np.ndarray) -> dict[str, Any]:
        """OSRM names a point by its index in one request, which means nothing to the user."""
        found = re.search(r"coordinate (\d{1,9})$", str(answer.get("message")))
        if answer["code"] != "NoSegment" or not found or int(found[1]) >= len(points):
            return answer
        nodes = np.flatnonzero((self._points == points[int(found[1])]).all(axis=1)).tolist()
        return answer | {"message": f"for {some([self._ids[node] for node in nodes])}"}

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
