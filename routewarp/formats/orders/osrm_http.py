"""One request to an OSRM server, with a time-out and a few retries."""

import re
from http import HTTPStatus
from http.client import HTTPException
from time import sleep
from typing import Any
from urllib.error import HTTPError
from urllib.request import HTTPRedirectHandler, Request, build_opener

from routewarp.formats.bounded_json import MAX_BYTES, parse_json
from routewarp.model.errors import InputError

PAUSES = (0.5, 2.0, 4.0)  # Seconds before each retry: enough to outlast a restart or a rate limit's second.
LONGEST_PAUSE = 30.0  # However long a server asks us to wait.
SHORT_URL = 1000  # Characters that every server takes.


class _NoRedirects(HTTPRedirectHandler):
    """Customers' coordinates go to the address that the user gave, and to no other."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


def ask(url: str, timeout: float, name: str, retries: int) -> dict[str, Any]:
    """OSRM's answer, which has a `code` whether it is good or bad. `name` is the server in messages."""
    for pause in (*PAUSES[:retries], None):
        wanted, advice = "", "check that it is running at that address"
        try:
            status, headers, body = _get(url, timeout)
        except (OSError, HTTPException, UnicodeError) as error:
            reason = getattr(error, "reason", error)
            if isinstance(reason, ConnectionResetError | BrokenPipeError) and len(url) > SHORT_URL:
                return {"code": "TooBig", "message": "closed"}  # osrm-routed just hangs up on a long URL.
            if isinstance(reason, TimeoutError):
                advice = f"it was silent for {timeout:g} s; in a YAML problem, raise travel.timeout_seconds"
            trouble = str(reason)
        else:
            if status != HTTPStatus.TOO_MANY_REQUESTS and status < HTTPStatus.INTERNAL_SERVER_ERROR:
                return _answer(status, headers, body, name)
            trouble, wanted = f"HTTP {status}", headers.get("Retry-After", "")
        if pause is not None:
            sleep(min(float(wanted), LONGEST_PAUSE) if wanted.isdecimal() else pause)
    raise InputError(f"{name} failed {retries + 1} times ({trouble}); {advice}")


def _get(url: str, timeout: float) -> tuple[int, Any, bytes]:
    try:
        response = build_opener(_NoRedirects).open(Request(url, headers={"User-Agent": "routewarp"}), timeout=timeout)
    except HTTPError as error:  # OSRM sends its error codes with the status 400.
        response = error
    with response:
        return response.status, response.headers, _body(response)


def _body(response: Any) -> bytes:
    """One byte more than `parse_json` takes is enough for it to refuse."""
    body = response.read(MAX_BYTES + 1)
    return body if len(body) > MAX_BYTES else body + response.read()  # Only this read notices an answer cut short.


def _answer(status: int, headers: Any, body: bytes, name: str) -> dict[str, Any]:
    if status == HTTPStatus.REQUEST_URI_TOO_LONG:  # A proxy's limit, with the same remedy as OSRM's own.
        return {"code": "TooBig", "message": "HTTP 414"}
    if HTTPStatus.MULTIPLE_CHOICES <= status < HTTPStatus.BAD_REQUEST:
        moved = re.split(r"\?|/table/|/route/", headers.get("Location", ""))[0]
        raise InputError(f"{name} redirects to {moved!r}; if that is your server, give that address")
    try:
        answer = parse_json(body)
    except InputError as error:
        raise InputError(f"{name} answered HTTP {status}, but not as OSRM does ({error}); check the address") from None
    if not isinstance(answer, dict) or "code" not in answer:
        raise InputError(f"{name} answered HTTP {status}, but not as OSRM does; check the address")
    return answer
