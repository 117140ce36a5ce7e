"""Turns a body into a request, or refuses it, before it takes a worker's time."""

import zlib
from typing import Any

from routewarp.formats.bounded_json import check_structure, parse_json
from routewarp.formats.text import MEGABYTE, too_large
from routewarp.formats.vroom.errors import TooLargeError
from routewarp.formats.vroom.fields import shown
from routewarp.formats.vroom.reading import read_request
from routewarp.formats.vroom.request import Request
from routewarp.model.errors import InputError
from routewarp.server.settings import Limits

# Arrays and objects are what is slow to parse and to check. A real request has about ten for each task and vehicle.
CONTAINERS_EACH, FEWEST_CONTAINERS = 50, 10_000
ZLIB_OR_GZIP = 32 + zlib.MAX_WBITS


def check_length(length: int, limits: Limits) -> None:
    if length > (most := _most_bytes(limits)):
        raise TooLargeError(f"the body {too_large(most)}")


def admit(body: bytes, encoding: str, limits: Limits) -> Request:
    """`encoding` is the body's Content-Encoding."""
    body = body if encoding == "identity" else _unpacked(body, encoding, limits)
    most = max(CONTAINERS_EACH * (limits.places + limits.vehicles), FEWEST_CONTAINERS)
    if body.count(b"[") + body.count(b"{") > most:
        check_structure(body)
        raise TooLargeError(f"the body has more than the limit of {most:,} arrays and objects")
    document = parse_json(body, _most_bytes(limits))
    _check("locations", _count(document, "jobs") + 2 * _count(document, "shipments"), limits.places)
    _check("vehicles", _count(document, "vehicles"), limits.vehicles)
    request = read_request(document)
    _check("profiles", len(request.profiles), limits.profiles)
    _check("capacities", request.capacities, limits.capacities)
    return request


def _most_bytes(limits: Limits) -> int:
    return limits.megabytes * MEGABYTE


def _unpacked(body: bytes, encoding: str, limits: Limits) -> bytes:
    if encoding not in ("gzip", "deflate"):
        raise InputError(f"the Content-Encoding must be gzip or deflate, not {shown(encoding)}")
    try:
        body = zlib.decompressobj(ZLIB_OR_GZIP).decompress(body, _most_bytes(limits) + 1)
    except zlib.error:
        raise InputError(f"the body is not valid {encoding}") from None
    check_length(len(body), limits)
    return body


def _count(document: Any, key: str) -> int:
    """0 for a value of the wrong form, which is named when it is read."""
    return len(document[key]) if isinstance(document, dict) and isinstance(document.get(key), list) else 0


def _check(things: str, count: int, most: int) -> None:
    if count > most:
        raise TooLargeError(f"too many {things}: {count:,}, above this server's limit of {most:,}")
