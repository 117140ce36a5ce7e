"""Reads a text file however it was saved."""

import codecs
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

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


def read_text(path: str | os.PathLike[str]) -> str:
    """The file's text, with no byte-order mark and with `\\n` for every line end."""
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    text = _decode(data, path).lstrip("\ufeff").rstrip(DOS_END_OF_FILE + "\0")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{path}: is not a text file: line {line} has a zero byte. If it is compressed, unpack it")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


@contextmanager
def naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Put the file's name before the errors of a parser that sees only its text."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}{',' if str(error).startswith('line ') else ':'} {error}") from None


def _decode(data: bytes, path: str | os.PathLike[str]) -> str:
    stated = next((name for mark, name in MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    try:
        return data.decode(stated or "utf-8")
    except UnicodeDecodeError as error:
        if stated:
            raise InputError(f"{path}: is damaged at byte {error.start}: it is not valid {stated.upper()}") from None
        if b"\0" not in data:
            line = data.count(b"\n", 0, error.start) + 1
            message = f"{path}, line {line}: not UTF-8, so read as Windows-1252; if names look wrong, save it as UTF-8"
            warnings.warn(message, InputWarning, stacklevel=3)
    try:
        return data.decode("cp1252")
    except UnicodeDecodeError:
        return data.decode("latin-1")  # has the five bytes that Windows-1252 leaves out


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and Latin letters in UTF-16 have a zero for every other byte."""
    even, odd = data[0:400:2], data[1:400:2]
    for high, low, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return name
    return None
