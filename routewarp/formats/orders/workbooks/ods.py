"""Reads OpenDocument spreadsheets.

python-calamine gives their errors as empty cells, and knows no merged cells or hidden rows. A survey for those would
be all of this module, so it reads the values too.
"""

import re
from datetime import datetime, timedelta
from xml.etree.ElementTree import Element

from routewarp.formats.orders.clock import duration
from routewarp.formats.orders.table import check_extent
from routewarp.formats.orders.workbooks.archive import MAX_BYTES, Archive
from routewarp.formats.orders.workbooks.worksheet import NO_RESULT, Area, CellCount, Choice, Worksheet, shown
from routewarp.model.errors import InputError

CONTENT = "content.xml"
_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
_SPACES = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}
_ZERO_PADDED = re.compile(r"0\d+")


def read(archive: Archive, choose: Choice) -> tuple[list[str], list[Worksheet]]:
    """All titles, and the chosen worksheets."""
    sheets, visible, hidden_styles = {}, {}, set()
    builder = _Builder()
    for tag, element in archive.elements(CONTENT, "style", "table-row", "table"):
        if tag == "table-row":
            builder.add_row(element)
        elif tag == "table":
            title = element.get(f"{_TABLE}name", "")
            sheets[title] = builder.finish(title)
            visible[title] = element.get(f"{_TABLE}style-name") not in hidden_styles
        elif any(each.get(f"{_TABLE}display") == "false" for each in element):
            hidden_styles.add(element.get(f"{_STYLE}name"))
    return list(visible), [sheets[title] for title in choose(visible)]


class _Builder:
    """A row or a cell may stand for any number like it, so each is counted before it is written out."""

    def __init__(self) -> None:
        self._cells, self._characters = CellCount(), 0
        self._sheet, self._number, self._width = Worksheet(""), 1, 0

    def add_row(self, row: Element) -> None:
        repeats = _count(row, "number-rows-repeated")
        numbers = range(self._number, self._number + repeats)
        if cells := self._texts(row):
            self._width = max(self._width, len(cells))
            check_extent(numbers[-1], 0)
            check_extent(len(self._sheet.rows) + repeats, self._width)
            self._characters += repeats * sum(map(len, cells))
            if self._characters > MAX_BYTES:
                raise InputError(f"its cells have more than the limit of {MAX_BYTES:,} characters")
            self._sheet.rows |= dict.fromkeys(numbers, cells)
            if row.get(f"{_TABLE}visibility", "visible") != "visible":
                self._sheet.hidden.update(numbers)
        self._number += repeats

    def finish(self, title: str) -> Worksheet:
        sheet, sheet.title = self._sheet, title
        self._cells.add(len(sheet.rows), self._width)
        self._sheet, self._number, self._width = Worksheet(""), 1, 0
        return sheet

    def _texts(self, row: Element) -> list[str]:
        """Up to the last filled cell."""
        cells: list[str] = []
        column = 0
        for cell in row:
            repeats = _count(cell, "number-columns-repeated")
            if text := _text(cell):
                check_extent(1, column + repeats)
                cells += [""] * (column - len(cells)) + [text] * repeats
                if (height := _count(cell, "number-rows-spanned")) > 1:
                    right = column + _count(cell, "number-columns-spanned") - 1
                    self._sheet.merged.append(Area(self._number, column, self._number + height - 1, right))
            column += repeats
        return cells


def _count(element: Element, name: str) -> int:
    given = element.get(_TABLE + name)
    return max(1, int(given)) if given else 1


def _text(cell: Element) -> str:
    kind = cell.get(f"{_OFFICE}value-type")
    paragraphs = [_words(each) for each in cell if each.tag == f"{_TEXT}p"]
    text = "\n".join(paragraphs)
    if kind in ("float", "percentage", "currency"):
        value = float(cell.attrib[f"{_OFFICE}value"])
        return text if _ZERO_PADDED.fullmatch(text) and float(text) == value else shown(value)
    if kind == "date":
        return shown(datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"]))
    if kind == "time" and not (length := cell.attrib[f"{_OFFICE}time-value"]).startswith("-"):
        return shown(timedelta(minutes=duration(length, ".")))
    if kind is None and not paragraphs and (formula := cell.get(f"{_TABLE}formula")):
        return f"{NO_RESULT} {formula.removeprefix('of:')}"
    return shown(text or cell.get(f"{_OFFICE}string-value"))


def _words(paragraph: Element) -> str:
    for element in paragraph.iter():
        if element.tag in _SPACES:
            element.text = _SPACES[element.tag]
    return "".join(paragraph.itertext())
