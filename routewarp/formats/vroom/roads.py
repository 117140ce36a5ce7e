"""Each profile's times, distances and costs between the places: from the request's matrices, or from OSRM."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import numpy as np

from routewarp.formats.vroom.errors import RoutingError
from routewarp.formats.vroom.fields import shown
from routewarp.formats.vroom.request import HOUR, KILOMETRE, Location, Request, Vehicle
from routewarp.model.errors import InputError, InputWarning

if TYPE_CHECKING:
    from routewarp.formats.orders.osrm_server import Server

T = TypeVar("T")
# openrouteservice's profiles, and those that serve for them where they have no matrices or server of their own.
STAND_INS = {"driving-car": "car", "cycling-regular": "bike", "foot-walking": "foot"}
FARTHEST_FROM_ROAD_KM = 35  # As in VROOM.


class Roads(NamedTuple):
    """The tables have a row for each of the request's places."""

    durations: np.ndarray
    distances: np.ndarray | None = None
    costs: np.ndarray | None = None
    server: "Server | None" = None


def find_roads(
    request: Request, servers: Mapping[str, "Server"], geometry: bool = False, option: str = "-a and -p"
) -> dict[str, Roads]:
    """By profile. A server is asked only for what the request lacks. `option` is how a user names a server."""
    tables = {profile: _own_tables(request, profile) for profile in request.profiles}
    chosen = {profile: _for_profile(servers, profile) for profile in request.profiles}
    has_distances = any("distances" in each for each in tables.values())
    lacking: dict[str, str] = {}  # Why each profile needs its server.
    for vehicle in request.vehicles:
        own = tables[vehicle.profile]
        if "durations" not in own:
            lacking[vehicle.profile] = "it has no durations matrix"
        elif "distances" not in own and (geometry or vehicle.costs.per_km or has_distances):
            cause = "geometry" if geometry else "per_km" if vehicle.costs.per_km else "the other profiles' distances"
            lacking[vehicle.profile] = f"it has no distances matrix to go with {cause}"
    for vehicle in request.vehicles:
        _check_keys(vehicle, tables[vehicle.profile], is_routed=vehicle.profile in lacking)
    for profile, reason in ((dict.fromkeys(tables, "geometry is asked for") if geometry else {}) | lacking).items():
        need = f"the profile {shown(profile)} needs a routing server, as {reason}"
        _check_points(request, need)
        if chosen[profile] is None:
            raise InputError(f"{need}, but none was given for it with {option}")
    asked = _ask(request, {profile: server for profile in lacking if (server := chosen[profile])})
    return {profile: Roads(**asked.get(profile, {}) | own, server=chosen[profile]) for profile, own in tables.items()}


@contextmanager
def routing() -> Iterator[None]:
    """What goes wrong inside is the routing server's doing."""
    try:
        yield
    except InputError as error:
        raise RoutingError(str(error)) from None


def _for_profile(entries: Mapping[str, T], profile: str) -> T | None:
    return entries.get(profile if profile in entries else STAND_INS.get(profile, profile))


def _own_tables(request: Request, profile: str) -> dict[str, np.ndarray]:
    tables = _for_profile(request.matrices, profile) or {}
    indices = [place.row or 0 for place in request.places]
    last = request.places[np.argmax(indices)]
    for name, table in tables.items():
        if max(indices) >= len(table):
            raise InputError(
                f"{last.path}_index is {last.row}, but the {name} of the profile {shown(profile)} "
                f"have only {len(table)} rows"
            )
    return {name: table[np.ix_(indices, indices)] for name, table in tables.items()}


def _check_keys(vehicle: Vehicle, own: Mapping[str, np.ndarray], is_routed: bool) -> None:
    if "costs" in own and vehicle.costs.per_hour != HOUR:
        raise InputError(f"vehicle {vehicle.id} has a costs matrix, so it cannot have a per_hour too")
    if "costs" in own and vehicle.costs.per_km:
        message = "a vehicle has a costs matrix, so its per_km does not count, as in VROOM"
        warnings.warn(message, InputWarning, stacklevel=2)
    if vehicle.max_distance is not None and "distances" not in own and not is_routed:
        raise InputError(f"vehicle {vehicle.id} has a max_distance, which cannot be honoured with no distances matrix")


def _check_points(request: Request, need: str) -> None:
    for location in request.locations:
        if location.point is None:
            raise InputError(f"{need}, but {location.path} is missing")
        if abs(location.point[0]) > 180 or abs(location.point[1]) > 90:
            raise InputError(f"{location.path} must be [lon, lat], within ±180 and ±90, not {list(location.point)}")


def _ask(request: Request, servers: Mapping[str, "Server"]) -> dict[str, dict[str, np.ndarray]]:
    if not servers:
        return {}
    from routewarp.formats.orders.osrm import road_matrices, warn_of_shared_servers

    points = np.array([place.point for place in request.places])[:, ::-1]
    names = list(map(_name, request.places))
    with routing():
        answers = {
            server: road_matrices(server, points, names, FARTHEST_FROM_ROAD_KM)
            for server in dict.fromkeys(servers.values())
        }
    warn_of_shared_servers({server: minutes for server, (minutes, _) in answers.items()})
    for server, (minutes, _) in answers.items():
        if (missing := np.isinf(minutes)).any():
            worst = (missing.sum(axis=0) + missing.sum(axis=1)).argmax()
            raise RoutingError(f"{server.name} finds no route to or from {names[worst]}")
    return {
        profile: {"durations": _whole(answers[server][0] * 60), "distances": _whole(answers[server][1] * KILOMETRE)}
        for profile, server in servers.items()
    }


def _name(location: Location) -> str:
    return f"{location.path} {list(location.point or ())}"


def _whole(values: np.ndarray) -> np.ndarray:
    """Halves go up. OSRM gives one decimal, which the first rounding restores."""
    return np.floor(values.round(3) + 0.5).astype(np.int64)
