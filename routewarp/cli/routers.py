"""The routing servers that VROOM's -a and -p name."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING

from routewarp.formats.vroom.request import DEFAULT_PROFILE
from routewarp.model.errors import InputError

if TYPE_CHECKING:
    from routewarp.formats.orders.osrm_server import Server

DEFAULT_HOST, DEFAULT_PORT, HTTPS_PORT = "localhost", "5000", "443"


def addresses(hosts: Iterable[str], ports: Iterable[str]) -> dict[str, str]:
    """By profile, from values such as `bike:example.org/routed-bike` and `bike:443`."""
    host_of, port_of, found = dict(_by_profile(hosts)), dict(_by_profile(ports)), {}
    for profile in {DEFAULT_PROFILE: None, **host_of, **port_of}:
        host, slash, path = host_of.get(profile, DEFAULT_HOST).partition("/")
        port = port_of.get(profile, DEFAULT_PORT)
        if not (port.isascii() and port.isdecimal()):
            raise InputError(f"-p must be PORT or PROFILE:PORT, but the port is {port!r}")
        if not host or host.isdecimal() or (":" in host and not host.endswith("]")):
            raise InputError("-a must be HOST or PROFILE:HOST, with no http:// and no port; -p gives the port")
        found[profile] = f"http{'s' * (port == HTTPS_PORT)}://{host}:{port}{slash}{path}"
    return found


def _by_profile(values: Iterable[str]) -> Iterator[tuple[str, str]]:
    for value in (each.strip() for listed in values for each in listed.split(",")):
        profile, colon, rest = value.partition(":")
        yield (profile, rest) if colon else (DEFAULT_PROFILE, value)


def servers_at(urls: Mapping[str, str]) -> dict[str, "Server"]:
    """Someone waits for each answer, and no two ask for the same places. So there is one retry, and no cache."""
    from routewarp.formats.orders.osrm_server import servers_by_profile

    return servers_by_profile(urls, cache_days=0, retries=1)
