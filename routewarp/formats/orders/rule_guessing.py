"""Which columns of an unknown sheet state rules. A wrong guess would change the plan, so their values must suit."""

from collections import Counter
from collections.abc import Callable, Sequence

from routewarp.formats.orders.cells import plain
from routewarp.formats.orders.fields import FURTHER_WINDOWS, RULE_FIELDS, parser, skill_names
from routewarp.formats.orders.headings import is_unrelated, meaning, words_of
from routewarp.formats.orders.numerals import decimal_mark
from routewarp.formats.orders.sheet import Sheet
from routewarp.formats.orders.values import Kind, kind_of

LARGEST_GROUP = 4  # More rows with one value are a class of customers, and no alternatives.
MOST_NAMES = 12  # Of skills, and of kinds of vehicle. With more, the column is free text or last week's plan.
_TIMES = (Kind.CLOCK, Kind.DATE_AND_TIME, Kind.EMPTY)
_WORDS = {
    "priority": {"priority", "prio"},
    "prize": {"prize"},
    "setup": {"setup"},
    "release": {"release", "released"},
    "skills": {"skill", "skills"},
    "group": {"alternative", "alternatives"},
}
_PHRASES = {
    "vehicle": ("required_vehicle", "pinned_vehicle", "fixed_vehicle"),
    "from": ("from_id", "pickup_id", "origin_id", "pickup_from"),
}


def guess_rules(sheet: Sheet) -> dict[str, int]:
    """The column of each. One that has our own name goes first."""
    headings, found = sheet.header[1], dict[str, int]()
    for column in sorted(range(len(headings)), key=lambda each: plain(headings[each]) not in RULE_FIELDS):
        field = _by_heading(headings[column], kind_of(sheet.columns[column]))
        if field and field not in found and _suits(field, sheet, column):
            found[field] = column
    return found


def pinned_kinds(cells: Sequence[str]) -> list[str]:
    """The kinds that a column of pins names: `van`, for `van-2` too."""
    kinds: dict[str, str] = {}
    for cell in dict.fromkeys(cells):
        kind, _, number = cell.rpartition("-")
        is_vehicle = kind and number.isdecimal() and len(number) < 10 and 0 < int(number) <= len(cells)
        kinds.setdefault((kind if is_vehicle else cell).casefold(), kind if is_vehicle else cell)
    return [kind for kind in kinds.values() if kind not in ("", "-")]


def _by_heading(heading: str, kind: Kind) -> str | None:
    name, words = plain(heading), set(words_of(heading))
    if name in RULE_FIELDS:
        return name
    if field := next((field for field, phrases in _PHRASES.items() if name in phrases), None):
        return field
    if "setup" not in words and "set_up" in name:
        return "setup"
    if (field := next((field for field, own in _WORDS.items() if words & own), None)) and not is_unrelated(heading):
        return None if field == "release" and kind is not Kind.CLOCK else field
    found = meaning(heading, kind)
    for number, window in enumerate(FURTHER_WINDOWS, 2):
        if found and found.field in ("open", "close") and str(number) in words and kind in _TIMES:
            return window[found.field == "close"]
    return None


def _suits(field: str, sheet: Sheet, column: int) -> bool:
    cells = [cell for cell in sheet.columns[column] if cell not in ("", "-")]
    if field == "skills":
        return len(skill_names(" ".join(cells))) <= MOST_NAMES
    if field == "vehicle":
        return len(pinned_kinds(sheet.columns[column])) <= MOST_NAMES and not set(",;") & set("".join(cells))
    if field == "group":
        return max(Counter(cells).values(), default=0) <= LARGEST_GROUP
    if field == "from":
        others = (each for index, each in enumerate(sheet.columns) if index != column)
        return kind_of(cells) not in _TIMES[:2] and any(set(cells) < set(each) for each in others)
    if field in ("prize", "priority", "setup"):
        return _all_parse(cells, parser(field))
    return kind_of(cells) in (*_TIMES, Kind.NUMBER)


def _all_parse(cells: Sequence[str], parse: Callable[[str, str | None], float]) -> bool:
    mark = decimal_mark(cells) or "."
    try:
        for cell in set(cells):
            parse(cell, mark)
    except ValueError:
        return False
    return True
