"""JSON from outside. What is too deep or too large is refused before it is parsed."""

import json
import sys
from typing import Any

import numpy as np

from routewarp.formats.text import MEGABYTE, too_large
from routewarp.model.errors import InputError

MAX_BYTES = 250 * MEGABYTE  # A plan of 100,000 orders has about 25 MB.
MAX_VALUES = 20_000_000  # An empty list takes three bytes in a file, and over sixty in memory.
MAX_DEPTH = 50

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{},\n'))
_AS_SQUARE_BRACKETS = bytes.maketrans(b"{}", b"[]")


def parse_json(document: str | bytes, max_bytes: int = MAX_BYTES, max_values: int = MAX_VALUES) -> Any:
    """The document's value. Bytes are UTF-8. Errors name the line, and the caller adds the source."""
    data = document.encode(errors="replace") if isinstance(document, str) else document
    if len(data) > max_bytes:
        raise InputError(too_large(max_bytes))
    check_structure(data, max_values)
    try:
        return json.loads(document if isinstance(document, str) else data.decode("utf-8-sig"))
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
    except UnicodeDecodeError as error:
        raise InputError(f"not valid JSON: byte {error.start} is not UTF-8") from None
    except ValueError:
        raise InputError(f"a number has more than the limit of {sys.get_int_max_str_digits():,} digits") from None


def check_structure(data: bytes, max_values: int = MAX_VALUES) -> None:
    unescaped = data.replace(b"\\\\", b"").replace(b'\\"', b"")
    signs = np.frombuffer(unescaped.translate(_AS_SQUARE_BRACKETS, _NOT_STRUCTURE), np.uint8)
    signs = signs * ~np.logical_xor.accumulate(signs == ord('"'))  # Those inside strings become 0.
    opens, closes = (signs == ord("[")).view(np.int8), (signs == ord("]")).view(np.int8)
    # A byte will do for the depth, which passes the limit before it overflows.
    too_deep = np.cumsum(opens - closes, dtype=np.int8) > MAX_DEPTH
    if too_deep.any():
        line = np.count_nonzero(signs[: too_deep.argmax()] == ord("\n")) + 1
        raise InputError(f"line {line}: is nested deeper than the limit of {MAX_DEPTH} levels")
    if np.count_nonzero(signs == ord(",")) + np.count_nonzero(opens) > max_values:
        raise InputError(f"has more than the limit of {max_values:,} values")
