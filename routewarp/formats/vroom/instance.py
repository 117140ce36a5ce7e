"""A request as the instance of `solve`, `check` and `report`."""

import warnings
from collections.abc import Mapping

from routewarp.formats.bounded_json import parse_json
from routewarp.formats.orders.osrm_server import servers_by_profile
from routewarp.formats.vroom.problem import FOR_PEOPLE, as_problem
from routewarp.formats.vroom.reading import read_request
from routewarp.formats.vroom.request import DEFAULT_PROFILE, Options
from routewarp.formats.vroom.roads import find_roads
from routewarp.model.errors import InputWarning
from routewarp.model.problem import Problem


def loads(text: str, osrm: str | Mapping[str, str] | None) -> Problem:
    """`osrm` is the address of each profile's server, or of the default profile's."""
    request = read_request(parse_json(text))
    unused = {"options": request.options != Options(), "steps": any(each.steps for each in request.vehicles)}
    for key in filter(unused.get, unused):
        warnings.warn(f"a request's {key} count only in `routewarp vroom` and `serve`", InputWarning, stacklevel=2)
    addresses = {DEFAULT_PROFILE: osrm} if isinstance(osrm, str) else osrm or {}
    servers = servers_by_profile(addresses)
    return as_problem(request, find_roads(request, servers, option="--osrm"), FOR_PEOPLE)
