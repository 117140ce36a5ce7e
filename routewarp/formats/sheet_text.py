"""Text in a CSV file that a spreadsheet will open: kept from becoming a formula, and known again once it was saved."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation

from routewarp.model.problem import Problem

# A spreadsheet that expects semicolons or tabs begins a cell after those too. A negative number is safe as it is.
_FORMULA_START = re.compile(r"""(^|[;\t\r\n])(?=[\s"']*(?:[=+@]|-(?![\d.]*$)))""")
# What is left of an id that was taken for a date, a time or a long number, or that has letters outside the code page.
_MANGLED = re.compile(r"\d+([-/.:]\d+){1,2}( [AP]M)?|\d+[-. ]+[^\W\d]{3,4}|[^\W\d]{3,4}[-. ]+\d+|[\d.,]+E\+\d+|.*\?.*")
_PLACE_DECIMALS = 5  # about a metre, in degrees


def as_plain_text(text: str) -> str:
    """Put an apostrophe before whatever a spreadsheet would run as a formula."""
    return _FORMULA_START.sub(r"\1'", text)


class Ids:
    """Finds customers by id, also where a spreadsheet has saved 007 as 7, or 3-4 as a date."""

    def __init__(self, problem: Problem) -> None:
        labels = {node: problem.label(node) for node in problem.customers}
        self._exact = {label.strip(): node for node, label in labels.items()}
        self._exact |= {as_plain_text(label).strip(): node for node, label in labels.items()}
        self._by_value: dict[Decimal | str, set[int]] = defaultdict(set)
        self._by_place: dict[tuple[float, ...], set[int]] = defaultdict(set)
        for node, label in labels.items():
            self._by_value[_value(label)].add(node)
            if problem.coordinates is not None:
                self._by_place[_rounded(problem.coordinates[node].tolist())].add(node)

    def find(self, text: str, place: Sequence[float]) -> int | None:
        """The row's place decides only where its id no longer can."""
        alike, here = self._by_value.get(_value(text), set()), self._by_place.get(_rounded(place), set())
        if len(alike & here) == 1:
            return min(alike & here)
        if text in self._exact:
            return self._exact[text]
        candidates = here if not alike and _MANGLED.fullmatch(text) else alike
        return min(candidates) if len(candidates) == 1 else None


def _value(text: str) -> Decimal | str:
    """What a spreadsheet keeps of a cell."""
    if text.lower() in ("true", "false"):
        return text.upper()
    text = unicodedata.normalize("NFC", text)
    try:
        number = Decimal(text.replace(",", "."))
    except InvalidOperation:
        return text
    return number if number.is_finite() and "_" not in text else text


def _rounded(place: Sequence[float]) -> tuple[float, ...]:
    return tuple(round(each, _PLACE_DECIMALS) for each in place)
