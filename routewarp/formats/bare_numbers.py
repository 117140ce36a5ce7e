"""Tells apart the layouts that have nothing but numbers.

Their count alone is not enough: a DIMACS file with a row too many has that of an OR-Library file, and so have other
tables of x, y and demand. Nor are the lines, which may be wrapped or joined.
"""

from contextlib import suppress
from statistics import mode

from routewarp.formats import cordeau, dimacs, li_lim, or_library
from routewarp.formats.numbers import Block
from routewarp.model.errors import InputError


def layout_of(text: str) -> str | None:
    """Also of a damaged file whose lines still show it. None for a layout that is not known."""
    block = Block("the file", text, 1)
    widths = block.widths()
    if widths[0] == li_lim.HEAD and mode(widths[1:] or [0]) == li_lim.WIDTH:
        return "li-lim"
    if widths[:2] == [cordeau.HEAD, 2] and sum(width >= cordeau.BEFORE_CODES for width in widths) > 1:
        return "cordeau"
    if widths[:2] == [4, 2] and mode(widths[2:] or [3]) == 3:
        return "or-library"

    customers, count = _first_number(text), sum(widths)
    last_width, rows = _last_table(widths)
    if customers is not None:
        has_demand_column = last_width == 3 and rows >= max(customers, 2)
        if count == dimacs.count_of_numbers(customers) and not has_demand_column:
            return "dimacs"
        has_row_for_depot = last_width in (2, 3) and rows > customers
        if count == or_library.count_of_numbers(customers) and not has_row_for_depot:
            return "or-library"

    with suppress(InputError):  # a word among the numbers
        if li_lim.fits(block.values):
            return "li-lim"
        if cordeau.fits(block):
            return "cordeau"

    has_line_of_demands = len(widths) > 1 and widths[0] == 2 and widths[1] > 2
    return "dimacs" if has_line_of_demands and mode(widths[2:] or [2]) == 2 else None


def _first_number(text: str) -> int | None:
    """If it is whole."""
    whole, _, decimals = text.split(maxsplit=1)[0].split(",")[0].partition(".")
    return int(whole) if whole.isdecimal() and len(whole) < 10 and not decimals.strip("0") else None


def _last_table(widths: list[int]) -> tuple[int, int]:
    """The width of the last line, and how many lines in a row end the file with that width."""
    rows = next((back for back, width in enumerate(reversed(widths)) if width != widths[-1]), len(widths))
    return widths[-1], rows
