"""The user's source of street map tiles. Without one, a report asks nothing of any network."""

import re
from typing import NamedTuple

from routewarp.model.errors import InputError

# The host goes into the page's security policy, so it is held to the characters of a plain name or address.
_ADDRESS = re.compile(r"(https?://)(\{s\}\.)?([a-z0-9_.-]+(?::\d+)?)/[!-~]*", re.IGNORECASE | re.ASCII)
_NEEDED, _OPTIONAL = {"{z}", "{x}", "{y}"}, {"{s}", "{r}"}


class Tiles(NamedTuple):
    url: str  # With {z}, {x} and {y} left to fill in.
    origin: str
    credit: str


def checked_tiles(url: str | None, credit: str) -> Tiles | None:
    if url is None:
        if credit:
            raise InputError("--tiles-credit needs --tiles")
        return None
    address, fields = _ADDRESS.fullmatch(url), set(re.findall(r"\{[^{}]*\}", url))
    if not address or fields - _OPTIONAL != _NEEDED:
        raise InputError("--tiles must be an address such as https://tiles.example.org/{z}/{x}/{y}.png")
    origin = address[1] + "a." * bool(address[2]) + address[3]
    return Tiles(url.replace("{s}", "a").replace("{r}", ""), origin, credit or f"Map from {address[3]}")
