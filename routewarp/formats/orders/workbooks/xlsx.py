"""Reads .xlsx workbooks.

python-calamine gives the values. It gives an error or an uncalculated formula as an empty cell, knows no formats or
hidden rows, and takes gigabytes for one cell far from the rest. So the XML is surveyed for those first.
"""

import posixpath
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from routewarp.formats.orders.table import check_extent
from routewarp.formats.orders.workbooks.archive import MAX_BYTES, Archive, attributes
from routewarp.formats.orders.workbooks.worksheet import (
    NO_RESULT,
    Area,
    CellCount,
    Choice,
    Worksheet,
    padded_width,
    shown,
)
from routewarp.model.errors import InputError

_TRUE = ("1", "true")
_EXACT_DIGITS = 15  # Of a float. A longer whole number is an id.


class _Link(NamedTuple):
    kind: str
    part: str


@dataclass
class _Findings:
    """What calamine would lose of one worksheet."""

    texts: dict[tuple[int, int], str] = field(default_factory=dict)  # By row and column.
    hidden: set[int] = field(default_factory=set)


def read(archive: Archive, choose: Choice) -> tuple[list[str], list[Worksheet]]:
    """All titles, and the chosen worksheets."""
    from python_calamine import CalamineWorkbook

    main = next(link.part for link in _links(archive, "").values() if link.kind == "officeDocument")
    links, parts, visible, from_1904 = _links(archive, main), {}, {}, False
    for tag, element in archive.elements(main, "sheet", "workbookPr"):
        about = attributes(element)
        if tag == "workbookPr":
            from_1904 |= about.get("date1904") in _TRUE
        elif links[about["id"]].kind == "worksheet":
            parts[about["name"]] = links[about["id"]].part
            visible[about["name"]] = about.get("state", "visible") == "visible"

    survey = _Survey(archive, {link.kind: link.part for link in links.values() if link.part in archive})
    findings = {title: survey.worksheet(parts[title]) for title in choose(visible)}
    book = CalamineWorkbook.from_filelike(archive.repacked())
    return list(visible), [_worksheet(book.get_sheet_by_name(title), findings[title], from_1904) for title in findings]


def _links(archive: Archive, part: str) -> dict[str, _Link]:
    """The parts that a part refers to, by id."""
    folder, name = posixpath.split(part)
    links = {}
    for _, link in archive.elements(posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship"):
        target = posixpath.normpath(posixpath.join(folder, link.attrib["Target"]))
        links[link.attrib["Id"]] = _Link(posixpath.basename(link.attrib["Type"]), target)
    return links


def _worksheet(sheet: Any, findings: _Findings, from_1904: bool) -> Worksheet:
    top, left = sheet.start or (0, 0)
    rows = {
        number: [""] * left + [shown(value, from_1904) for value in values]
        for number, values in enumerate(sheet.to_python(), top + 1)
        if values.count("") < len(values)
    }
    for (number, column), text in findings.texts.items():
        cells = rows.setdefault(number, [])
        cells += [""] * (column + 1 - len(cells))
        cells[column] = text
    merged = [Area(first[0] + 1, first[1], last[0] + 1, last[1]) for first, last in sheet.merged_cell_ranges or ()]
    return Worksheet(sheet.name, dict(sorted(rows.items())), merged, findings.hidden)


class _Survey:
    def __init__(self, archive: Archive, parts: dict[str, str]) -> None:
        self._archive, self._cells, self._characters = archive, CellCount(), 0
        self._widths = _padded_styles(archive, parts["styles"]) if "styles" in parts else {}
        strings = archive.elements(parts["sharedStrings"], "si") if "sharedStrings" in parts else ()
        self._lengths = [sum(map(len, string.itertext())) for _, string in strings]

    def worksheet(self, part: str) -> _Findings:
        findings = _Findings()
        number = height = width = 0
        for _, row in self._archive.elements(part, "row"):
            number, column = int(row.get("r", number + 1)), -1
            check_extent(number, 0)
            if row.get("hidden") in _TRUE:
                findings.hidden.add(number)
            for cell in row:
                place = cell.get("r", "")
                letters = place.rstrip("0123456789")
                column = _column(letters) if letters else column + 1
                if len(cell):  # Or else it has only a format.
                    own_row = int(place[len(letters) :] or number)
                    height, width = max(height, own_row), max(width, column + 1)
                    if text := self._lost_text(cell):
                        findings.texts[own_row, column] = text
            check_extent(height, width)
        self._cells.add(height, width)
        return findings

    def _lost_text(self, cell: Element) -> str | None:
        namespace = cell.tag.removesuffix("c")
        kind, value = cell.get("t", "n"), cell.findtext(namespace + "v")
        if not value:
            formula = cell.findtext(namespace + "f")
            return f"{NO_RESULT} ={formula}" if formula is not None and kind == "n" else None
        if kind == "s":
            self._characters += self._lengths[int(value)]  # Each cell gets a copy of the text that they share.
            if self._characters > MAX_BYTES:
                raise InputError(f"its cells have more than the limit of {MAX_BYTES:,} characters")
        if kind == "n" and value.isdecimal():
            width = self._widths.get(cell.get("s", "0"), 0)
            return value.zfill(width) if width or len(value) > _EXACT_DIGITS else None
        return value if kind == "e" else None


def _padded_styles(archive: Archive, part: str) -> dict[str, int]:
    """How many digits each style of cell is padded to."""
    widths, styles = {}, {}
    for tag, group in archive.elements(part, "numFmts", "cellXfs"):
        if tag == "numFmts":
            widths = {each.get("numFmtId"): padded_width(each.get("formatCode", "")) for each in group}
        else:
            styles = {str(index): widths.get(style.get("numFmtId"), 0) for index, style in enumerate(group)}
    return styles


@cache
def _column(letters: str) -> int:
    """The reverse of `column_letter`."""
    return ord(letters[-1].upper()) - ord("A") + (26 * (_column(letters[:-1]) + 1) if letters[1:] else 0)
