"""Which column of an order sheet is which."""

import re
import warnings
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from routewarp.formats.orders.cells import plain
from routewarp.formats.orders.clock import MINUTES_IN
from routewarp.formats.orders.faults import Faults, nearest, some, suggestion
from routewarp.formats.orders.fields import (
    GEOGRAPHIC,
    MAPPED_FIELDS,
    OWN_FIELDS,
    PLANAR,
    ROW_NUMBER,
    RULE_FIELDS,
    RULE_TIMES,
    SIDES,
    TIME_FIELDS,
)
from routewarp.formats.orders.headings import Meaning, is_unrelated, meaning, time_unit
from routewarp.formats.orders.settings import Settings, load_columns
from routewarp.formats.orders.sheet import Sheet
from routewarp.formats.orders.table import column_letter
from routewarp.formats.orders.values import Kind, kind_of
from routewarp.model.errors import InputWarning

ALIASES = {"latitude": "lat", "longitude": "lon", "lng": "lon"}
_RULE_LIKENESS = 0.85  # `skill` and `open2` are that near to ours; `form` and `opened` are not.
_NUMERIC = re.compile(r"[+-]?[.,:/ ]*\d[\d.,:/ ]*([ap]\.?m\.?|min)?", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    ours: dict[str, int]  # The column of each name that we read.
    rules: dict[str, int]  # The same for the columns that state rules.
    others: dict[str, int]  # The columns that are carried to the output, by heading.
    ids_are_rows: bool


def own_name(heading: str) -> str:
    return ALIASES.get(plain(heading), plain(heading))


def _is_numeric(cells: Sequence[str]) -> bool:
    """Whether a column holds mostly numbers or times."""
    filled = [cell for cell in cells if cell]
    return 2 * sum(bool(_NUMERIC.fullmatch(cell)) for cell in filled) > len(filled)


def header_score(settings: Settings) -> Callable[[list[str]], int]:
    """How many of a row's cells are headings that we know."""
    known = {*OWN_FIELDS, *ALIASES, *load_columns(settings.items), *map(plain, settings.columns.values())}
    return lambda cells: len(known.intersection(map(plain, cells)))


def read_layout(sheet: Sheet, settings: Settings, faults: Faults) -> Layout:
    number, headings = sheet.header
    place = f"{sheet.table.source}, row {number}" if number else sheet.table.source
    required = ("id", *settings.axes)
    on_request = [field for field in MAPPED_FIELDS if field in settings.columns]
    ends = () if "window" in on_request else ("open", "close")
    wanted = (*required, *ends, *on_request, "service", *load_columns(settings.items))
    wanted += RULE_FIELDS * settings.has_rules
    names = [plain(heading) for heading in headings]
    ids_are_rows = plain(settings.columns.get("id", "")) == plain(ROW_NUMBER) and plain(ROW_NUMBER) not in names
    free = set(names).difference(settings.carry, map(plain, settings.columns.values()))
    ours: dict[str, int] = {}
    for field in wanted[ids_are_rows:]:
        mapped = settings.columns.get(field)
        if mapped:
            matches = [index for index, name in enumerate(names) if name == plain(mapped)]
        else:
            matches = [index for index, name in enumerate(names) if name in free and ALIASES.get(name, name) == field]
        if len(matches) > 1:
            faults.add(place, f"columns {' and '.join(map(column_letter, matches))} are both {field!r}; keep one")
        if matches:
            ours[field] = matches[0]
        elif mapped:
            hint = suggestion(mapped, filter(None, headings))
            faults.add(place, f"there is no column {mapped!r}, which `columns` gives for {field}; {hint}")
        elif field in required:
            faults.add(place, f"there is no column {field!r}; {_missing_hint(field, headings)}")

    rules = {field: ours.pop(field) for field in RULE_FIELDS if field in ours}
    read_only = {*ours.values(), *(column for field, column in rules.items() if field in (*RULE_TIMES, "setup"))}
    others: dict[str, int] = {}
    for index, heading in enumerate(headings):
        if index in read_only or not (heading or any(sheet.columns[index])):
            continue
        letter = column_letter(index)
        others[f"{heading} ({letter})" if heading in others else heading or f"column {letter}"] = index
        if heading and names[index] not in settings.carry and index not in rules.values():
            _question(f"{place}, column {heading}", heading, sheet.columns[index], ours | rules, settings, faults)
    _check_time_units(sheet, ours, settings)
    return Layout(ours, rules, others, ids_are_rows)


def _check_time_units(sheet: Sheet, ours: dict[str, int], settings: Settings) -> None:
    """Point out bare numbers whose heading has another unit than the one that they are read in."""
    window = ("times", settings.calendar.unit)
    for field, (key, unit) in {
        "open": window,
        "close": window,
        "service": ("service_unit", settings.service_unit),
    }.items():
        stated = time_unit(sheet.title(ours[field])) if field in ours and unit in MINUTES_IN else None
        if stated in MINUTES_IN and stated != unit and kind_of(sheet.columns[ours[field]]) is Kind.NUMBER:
            place = f"{sheet.table.source}, column {sheet.header[1][ours[field]]}"
            message = f"{place}: read as {unit}, but it seems to be in {stated}; if so, write `{key}: {stated}`"
            warnings.warn(message, InputWarning, stacklevel=2)


def _missing_hint(field: str, headings: list[str]) -> str:
    for axes, other in ((GEOGRAPHIC, PLANAR), (PLANAR, GEOGRAPHIC)):
        if field in axes and set(other) <= set(map(plain, headings)):
            return f"the depot has {' and '.join(axes)}, but the sheet has {' and '.join(other)}"
    for heading in headings:
        if meaning(heading) == Meaning(field) or nearest(plain(heading), [field], likeness=0.6):
            return f"if it is {heading!r}, rename that or write `columns: {{{field}: {heading}}}`"
    found = some([repr(heading) for heading in headings if heading])
    by_row = f", or number the orders with `columns: {{id: {ROW_NUMBER}}}`" if field == "id" else ""
    return f"the header has {found}; name the right one with `columns: {{{field}: HEADING}}`{by_row}"


def _question(
    place: str, heading: str, cells: Sequence[str], ours: Collection[str], settings: Settings, faults: Faults
) -> None:
    """Refuse a column that must have been meant for us, and point out one that may have been."""
    way_out = f"to only pass it on to the output, write `carry: [{heading}]`"
    if cause := objection(heading, cells, ours, list(settings.items), list(load_columns(settings.items))):
        faults.add(place, f"{cause} ({way_out})")
    elif not faults.found and (advice := _advice(heading, cells, ours, settings)):  # After a fault, it could be wrong.
        warnings.warn(f"{place}: not used for planning; {advice}; {way_out}", InputWarning, stacklevel=2)


def _advice(heading: str, cells: Sequence[str], ours: Collection[str], settings: Settings) -> str:
    name, found = plain(heading), looks_like(heading, cells)
    if not settings.has_rules and name in RULE_FIELDS and not (found and name == "from"):
        return "it states a rule only in a problem with `version: 2`"
    if settings.has_rules and any(cells) and not is_unrelated(heading):
        meant = nearest(name, [field for field in RULE_FIELDS if field not in ours], likeness=_RULE_LIKENESS)
        if meant:
            return f"to use it, write `columns: {{{meant}: {heading}}}`"
    return _how_to_use(heading, found, ours, settings) if found else ""


def objection(heading: str, cells: Sequence[str], ours: Collection[str], items: list[str], loads: list[str]) -> str:
    """Why a column that is not read must have been meant to be; empty if it need not."""
    name = plain(heading)
    side, _, item = name.replace("pick_up", "pickup").partition("_")
    if name in loads or name in OWN_FIELDS:
        return ""  # Another column was mapped to this name, or these are coordinates of the kind not in use.
    if side in SIDES and item and (nearest(item, items) or (_is_numeric(cells) and _may_be_load(heading, cells))):
        return f"there is no capacity or product {item!r}; {suggestion(item, items)}"
    if name in SIDES and _is_numeric(cells):
        return f"there are several capacities, so say which: {some([f'{name}_{each}' for each in items])}"
    optional = [field for field in ("open", "close", "service") if field not in ours]
    if (meant := _misspelt(name, [*optional, *loads])) and _is_numeric(cells):
        return f"unknown column; did you mean {meant!r}?"
    return ""


def _may_be_load(heading: str, cells: Sequence[str]) -> bool:
    found = meaning(heading, kind_of(cells))
    return found is None or found.field in SIDES


def looks_like(heading: str, cells: Sequence[str]) -> Meaning | None:
    """The window, load or service time that a column seems to hold."""
    kind = kind_of(cells)
    found = meaning(heading, kind)
    if kind is Kind.TEXT and not found and any(cell[:1].isdigit() and kind_of([cell]) is not kind for cell in cells):
        found = meaning(heading)  # Some numbers or times among words such as `any`.
    if not found or kind is Kind.EMPTY or found.field not in (*TIME_FIELDS, "service", *SIDES):
        return None
    return None if found.field == "date" and len(set(cells) - {""}) == 1 else found


def _how_to_use(heading: str, found: Meaning, ours: Collection[str], settings: Settings) -> str:
    field = found.field
    if field in SIDES:
        item = next((name for name in (plain(heading), found.measure) if name in settings.items), None)
        if item is None:
            return f"to use it as a load, write `columns: {{{field}_NAME: {heading}}}` with the name of a capacity"
        field = f"{field}_{item}"
    if field in ours:
        return f"another column gives {field}"
    if found.doubtful and field == "window":
        return "if it is an end of the window, name it under `columns` as open or close"
    return f"to use it, write `columns: {{{field}: {heading}}}`"


def _misspelt(name: str, known: list[str]) -> str | None:
    """`total_weight` shares much with `pickup_weight`, but is no slip for it: the first words must be alike too."""
    first = name.partition("_")[0]
    return nearest(name, [each for each in known if "_" not in name or nearest(first, [each.partition("_")[0]], 0.6)])
