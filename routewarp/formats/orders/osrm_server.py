"""An OSRM server: its address, its refusals, and its route service (docs/http.md in Project-OSRM/osrm-backend)."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote, urlsplit

import numpy as np

from routewarp.formats.orders.osrm_cache import USUAL_DAYS, TileCache
from routewarp.model.errors import InputError

MOST_WAYPOINTS = 200  # In one request. osrm-routed allows 500 by default, but not the URL that they make.
# The table service lets a vehicle turn round at a stop, so a line must too.
LINE_OPTIONS = ("overview=full", "geometries=geojson", "continue_straight=false", "generate_hints=false")
_ADVICE = {
    "NoSegment": "a place is near no road of the server's map; check the coordinates and the map's region",
    "NoTable": "the server found no routes; check that its map covers these places",
    "NoRoute": "no road links two of the stops",
    "NotImplemented": "this server cannot give distances; use a newer OSRM, or matrix files",
    "TooBig": "the server refuses even one pair of places",
}


@dataclass(frozen=True)
class Server:
    """Points are rows of latitude and longitude."""

    url: str
    profile: str = "driving"
    timeout_seconds: float = 30.0
    cache_days: float = USUAL_DAYS
    retries: int = 3

    @property
    def name(self) -> str:
        """For messages: without the query, where a key may be."""
        return f"OSRM at {self.url.partition('?')[0]}"

    def url_for(self, service: str, points: np.ndarray, options: Sequence[str]) -> str:
        """The address may end in the table service's path, with a profile of its own."""
        base, _, own_query = self.url.partition("?")
        root, *path = re.split("/table(?:/v1(?:/([^/]+))?)?$", base.rstrip("/"))
        profile = next(filter(None, path), quote(self.profile, safe=""))
        coordinates = ";".join(f"{lon:.6f},{lat:.6f}" for lat, lon in points.tolist())
        return f"{root}/{service}/v1/{profile}/{coordinates}?{'&'.join(filter(None, [*options, own_query]))}"

    def ask(self, url: str) -> dict[str, Any]:
        from routewarp.formats.orders.osrm_http import ask  # urllib and ssl take long to import.

        return ask(url, self.timeout_seconds, self.name, self.retries)

    def refusal(self, answer: dict[str, Any]) -> InputError:
        code = str(answer["code"])
        advice = _ADVICE.get(code, "check the address and the profile")
        return InputError(f"{self.name} answered {code} ({answer.get('message', 'no message')}): {advice}")

    def line_through(self, points: np.ndarray) -> np.ndarray:
        """The streets that are driven through two or more points, in their order."""
        cache, url = TileCache(self.cache_days), self.url_for("route", points, LINE_OPTIONS)
        if (line := cache.load(url, (2,))) is None:
            line = self._line(points)
            cache.store(url, line)
        return line

    def _line(self, points: np.ndarray) -> np.ndarray:
        if len(points) <= MOST_WAYPOINTS:
            answer = self.ask(self.url_for("route", points, LINE_OPTIONS))
            if answer["code"] == "Ok":
                return self._geometry(answer)
            if answer["code"] != "TooBig" or len(points) <= 2:
                raise self.refusal(answer)
        middle = len(points) // 2
        return np.concatenate([self._line(points[: middle + 1]), self._line(points[middle:])[1:]])

    def _geometry(self, answer: dict[str, Any]) -> np.ndarray:
        try:
            line = np.array(answer["routes"][0]["geometry"]["coordinates"], dtype=float)[:, ::-1]
            if line.shape[1:] != (2,) or not (np.abs(line) <= (90, 180)).all():
                raise ValueError(line.shape)
        except (IndexError, KeyError, TypeError, ValueError):
            raise InputError(f"{self.name}: its answer lacks the line that was asked for") from None
        return line


def checked_url(text: str) -> str:
    try:
        parts = urlsplit(text)
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        usable = False
    if not usable or not re.fullmatch(r"[!-~]+", text) or "#" in text or "@" in parts.netloc:
        raise ValueError("is not a server's address such as http://localhost:5000, with no user name in it")
    return text


def servers_by_profile(urls: Mapping[str, str], **settings: Any) -> dict[str, Server]:
    servers = {}
    for profile, url in urls.items():
        try:
            servers[profile] = Server(checked_url(url), profile, **settings)
        except ValueError as error:
            raise InputError(f"what is given for the profile {profile!r} {error}") from None
    return servers
