"""The zip archive of XML parts that an .xlsx or .ods file is, unpacked within limits."""

import io
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, XMLPullParser

from routewarp.formats.orders.table import MAX_CELLS
from routewarp.formats.text import MEGABYTE
from routewarp.model.errors import InputError

MAX_BYTES = 250 * MEGABYTE  # Unpacked. 100,000 orders of ten columns take 50 MB in .xlsx and 150 MB in .ods.
MAX_GROWTH = 200  # Real worksheets unpack to 10 to 50 times their size, and a zip bomb to 1,000 times.
ANY_GROWTH_BYTES = 10 * MEGABYTE  # So little does no harm, however well it was packed.
MAX_ELEMENT_BYTES = 20 * MEGABYTE  # A row is held as a tree, which takes many times the memory of its text.
_PIECE = 1 << 16


class Archive:
    """Only the parts that are asked for are unpacked, so pictures and pivot tables do not count."""

    def __init__(self, data: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        self._entries = {_key(entry.filename): entry for entry in self._zip.infolist()}
        self._unpacked: dict[str, bytes] = {}
        self._size, self._max_bytes = 0, min(MAX_BYTES, max(ANY_GROWTH_BYTES, MAX_GROWTH * len(data)))

    def __contains__(self, name: str) -> bool:
        return _key(name) in self._entries

    def elements(self, name: str, *tags: str) -> Iterator[tuple[str, Element]]:
        """Each element of a part with one of these names, in any namespace. Each is emptied after its turn."""
        part = self._part(name)
        parser: Any = XMLPullParser()
        count = last_seen = 0
        for position in range(0, len(part), _PIECE):
            parser.feed(part[position : position + _PIECE])
            for _, element in parser.read_events():
                if (tag := element.tag.rpartition("}")[2]) in tags:
                    yield tag, element
                    element.clear()
                    count, last_seen = count + 1, position
            if position - last_seen > MAX_ELEMENT_BYTES:
                raise InputError(f"an element of {name} is larger than the limit of {MAX_ELEMENT_BYTES // MEGABYTE} MB")
            if count > MAX_CELLS:
                raise InputError(f"{name} has more than the limit of {MAX_CELLS:,} entries")
        parser.close()

    def repacked(self) -> io.BytesIO:
        """An archive of the parts that were read, so that another reader sees nothing that was not checked."""
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w") as copy:
            for name, part in self._unpacked.items():
                copy.writestr(name, part)
        file.seek(0)
        return file

    def _part(self, name: str) -> bytes:
        entry = self._entries[_key(name)]
        self._size += entry.file_size
        if self._size > self._max_bytes:
            size = f"{self._max_bytes / MEGABYTE:,.0f} MB"
            raise InputError(f"it unpacks to more than the limit of {size} for a file of its size; save it as CSV")
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("it is packed in a way that no spreadsheet uses")
        with self._zip.open(entry) as file:
            part = file.read(entry.file_size)  # With no size, all is unpacked before a false `file_size` is noticed.
        if b"<!DOCTYPE" in part.replace(b"\0", b""):
            raise ValueError("it declares XML entities, which can grow beyond any limit")
        self._unpacked[entry.filename] = part
        return part


def _key(name: str) -> str:
    return name.replace("\\", "/").lstrip("/").lower()


def attributes(element: Element) -> dict[str, str]:
    """By their names without the namespace, which differs in Strict Open XML."""
    return {name.rpartition("}")[2]: value for name, value in element.items()}
