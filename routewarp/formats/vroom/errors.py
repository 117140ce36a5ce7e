"""The codes of VROOM's answers, and the errors that lead to them."""

from enum import IntEnum
from typing import Any

from routewarp.model.errors import InputError


class Code(IntEnum):
    OK = 0
    INTERNAL = 1
    INPUT = 2
    ROUTING = 3
    TOO_LARGE = 4  # Only from a server.


class RoutingError(InputError):
    """The routing server cannot be reached, or cannot link the places."""


class TooLargeError(InputError):
    """A sound request that is beyond a server's limits."""


def refusal(code: Code, message: str) -> dict[str, Any]:
    return {"code": int(code), "error": message}


def refusal_for(error: Exception) -> dict[str, Any]:
    for kind, code in ((RoutingError, Code.ROUTING), (TooLargeError, Code.TOO_LARGE), (InputError, Code.INPUT)):
        if isinstance(error, kind):
            return refusal(code, str(error))
    return refusal(Code.INTERNAL, "not enough memory" if isinstance(error, MemoryError) else "internal error")
