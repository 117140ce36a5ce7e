"""Reads a text file however it was saved."""

import codecs
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from routewarp.formats.code_pages import WESTERN, guess_code_page
from routewarp.model.errors import InputError, InputWarning

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
DOS_END_OF_FILE = "\x1a"
MEGABYTE = 1_000_000
MAX_BYTES = 4000 * MEGABYTE  # The largest matrix that a problem may have, with all the digits of each number.
MAX_YAML_BYTES = MEGABYTE
_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff]")


def read_bytes(path: str | os.PathLike[str], max_bytes: int) -> bytes:
    """The file's content. A pipe states no size, so it is read in pieces until it ends or passes the limit."""
    pieces = []
    try:
        with Path(path).open("rb") as file:
            stated, size = os.fstat(file.fileno()).st_size, 0
            while max(stated, size) <= max_bytes and (piece := file.read(max(stated - size, MEGABYTE))):
                pieces.append(piece)
                size += len(piece)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}") from None
    if max(stated, size) > max_bytes:
        raise InputError(f"{path}: {too_large(max_bytes)}")
    return b"".join(pieces)


def too_large(max_bytes: int) -> str:
    return f"is larger than the limit of {max_bytes / MEGABYTE:,g} MB"


def read_text(path: str | os.PathLike[str], max_bytes: int = MAX_BYTES) -> str:
    """The file's text, with no byte-order mark and with `\\n` for every line end."""
    if Path(path).suffix.lower() in (".yaml", ".yml"):  # Refused before it is searched for the signs of each format.
        max_bytes = min(max_bytes, MAX_YAML_BYTES)
    return decode(read_bytes(path, max_bytes), path)


def decode(
    data: bytes, path: str | os.PathLike[str], code_page: str | None = None, remedy: str = "save it as UTF-8"
) -> str:
    """As `read_text`. Data that is not Unicode is in `code_page`, or else in a guessed one, with a warning."""
    text = _characters(data, path, code_page, remedy).lstrip("\ufeff").rstrip(DOS_END_OF_FILE + "\0")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{path}: is not a text file: line {line} has a zero byte. If it is compressed, unpack it")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


def tidy(text: str) -> str:
    """Without the invisible characters that come along when text is pasted from the web."""
    return text if text.isascii() else _INVISIBLE.sub("", text).replace("\u00a0", " ")


def without_fence(text: str) -> str:
    """Text that was copied from a chat with the ``` lines around it. The other lines keep their numbers."""
    return _FENCE.sub("", text) if text.startswith("```") else text


@contextmanager
def naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Put the file's name before the errors of a parser that sees only its text."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}{',' if str(error).startswith('line ') else ':'} {error}") from None


def _characters(data: bytes, path: str | os.PathLike[str], code_page: str | None, remedy: str) -> str:
    stated = next((name for mark, name in MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    if stated:
        return _strictly(data, stated, path)
    if code_page and data.isascii():  # So it may be ISO-2022-JP.
        return _strictly(data, code_page, path)
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    if code_page:
        return _strictly(data, code_page, path)
    if b"\0" in data.rstrip(b"\0"):  # Not text at all, as the caller will say.
        return data.decode("latin-1")
    for guess in guess_code_page(data), WESTERN, "latin-1":  # The last has the five bytes that Windows-1252 lacks.
        with suppress(UnicodeDecodeError):
            text = data.decode(guess)
            break
    name = guess.replace("cp125", "Windows-125")
    message = f"{path}, line {line}: not UTF-8, so read as {name}; if names look wrong, {remedy}"
    warnings.warn(message, InputWarning, stacklevel=2)
    return text


def _strictly(data: bytes, encoding: str, path: str | os.PathLike[str]) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: is damaged at byte {error.start}: it is not valid {encoding.upper()}") from None


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and Latin letters in UTF-16 have a zero for every other byte."""
    even, odd = data[0:400:2], data[1:400:2]
    for high, low, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return name
    return None
