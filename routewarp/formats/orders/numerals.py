"""Numbers as people write them: fractions, decimal commas and grouped thousands.

Each parser raises ValueError with a cause that reads on from the value: "'abc' is not a number".
"""

import math
import re
from collections.abc import Iterable

from routewarp.formats.orders.cells import Number

LONGEST_CELL = 400  # Characters: room for any float, written out in full.
_SIMPLE = re.compile(r"[+-]?(\d+(?:[.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,200 is 1200 in London and 1.2 in Berlin.
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([.,'\u2019\s])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
# The minus sign, and the full-width point, comma and hyphen of East Asian keyboards, whose digits float() knows.
_TYPOGRAPHIC = str.maketrans("\u2212\uff0e\uff0c\uff0d", "-.,-")
_FRACTION = re.compile(r"(?:(\d+)\s+)?(\d+)\s*/\s*(0*[1-9]\d*)")


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that these cells prove to be in use: None if they prove neither, or both."""
    marks = set()
    for cell in set(cells):
        if isinstance(cell, Number) or _EITHER.fullmatch(cell):
            continue
        if _SIMPLE.fullmatch(cell):
            marks |= {".", ","} & set(cell)
        elif (grouped := _GROUPED.fullmatch(cell)) and grouped[2] in ".,":
            marks.add("." if grouped[2] == "," else ",")
    return marks.pop() if len(marks) == 1 else None


def number(text: str, mark: str | None) -> float:
    """A finite number. `mark` is the decimal mark, which only a number such as 1,200 needs."""
    if isinstance(text, Number):
        mark = "."
    if not text.isascii():
        text = text.translate(_TYPOGRAPHIC)
    if _EITHER.fullmatch(text) and not (mark and mark in text):
        whole = re.sub("[.,]", "", text)
        if mark is None:
            raise ValueError(
                "could have a decimal mark or a thousands separator; write it without the separator, "
                "or put `decimal: point` or `decimal: comma` in the problem"
            )
        value = float(whole)
    elif _SIMPLE.fullmatch(text):
        value = float(text.replace(",", "."))
    elif grouped := _GROUPED.fullmatch(text):
        value = float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    elif fraction := _FRACTION.fullmatch(text):
        value = float(fraction[1] or 0) + float(fraction[2]) / float(fraction[3])
    else:
        raise ValueError("is not a number")
    if not math.isfinite(value):
        raise ValueError("is not a finite number")
    return value


def amount(text: str, mark: str | None) -> float:
    value = number(text, mark)
    if value < 0:
        raise ValueError("is negative")
    return value


def quantity(text: str, mark: str | None) -> float:
    """An amount in a sheet, where Excel's accounting format shows 0 as a dash."""
    return 0.0 if text == "-" else amount(text, mark)


def positive(text: str, mark: str | None) -> float:
    value = number(text, mark)
    if value <= 0:
        raise ValueError("must be more than 0")
    return value


def count(text: str, mark: str | None) -> int:
    value = positive(text, mark)
    if not value.is_integer():
        raise ValueError("is not a whole number")
    return int(value)


def degrees(text: str, limit: int) -> float:
    """A latitude (limit 90) or a longitude (limit 180). Neither has thousands, so a lone mark is a decimal mark."""
    value = number(text.removesuffix("°").translate(_TYPOGRAPHIC).replace(",", "."), ".")
    if abs(value) > limit:
        hint = "are lat and lon swapped?" if abs(value) <= 180 else "was the decimal mark lost?"
        raise ValueError(f"is not between -{limit} and {limit} degrees; {hint}")
    return value
