"""Which column of an order sheet is which."""

import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from routewarp.formats.orders.cells import plain
from routewarp.formats.orders.faults import Faults, nearest, some, suggestion
from routewarp.formats.orders.settings import FIELDS, GEOGRAPHIC, PLANAR, SIDES, Settings, load_columns
from routewarp.formats.orders.table import Row, column_letter
from routewarp.model.errors import InputWarning

ALIASES = {"latitude": "lat", "longitude": "lon", "lng": "lon"}
_WINDOW = r"((time_)?window_|tw_|time_|deliver_|delivery_)?"
# Headings that usually mean one of our columns. `init` maps them; the reader only points them out.
LIKELY = {
    "id": r"((order|customer|client|stop|job)_?(id|no|nr|num|number|#)?|ref(erence)?|no|nr|number)",
    "lat": r"(.*_)?(lat|latitude)(_.*)?",
    "lon": r"(.*_)?(lon|long|lng|longitude)(_.*)?",
    "x": r"x_?coord\w*",
    "y": r"y_?coord\w*",
    "open": _WINDOW + r"(open(s|ing)?|from|start|earliest|ready|after)(_time|_at)?",
    "close": _WINDOW + r"(clos(es?|ing)|to|until|end|latest|due|before)(_time|_at)?",
    "service": r"(service|stop|unloading)_?(time|duration|min|minutes)(_min|_minutes)?|service|duration",
}
_UNIT = re.compile(r"\s*[(\[].*[)\]]$|[.:*]+$")
_NUMERIC = re.compile(r"[+-]?[\d.,:/ ]*\d[\d.,:/ ]*([ap]\.?m\.?|min)?", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    ours: dict[str, int]  # The column of each name that we read.
    others: dict[str, int]  # The columns that are carried to the output, by heading.


def likely_field(heading: str) -> str | None:
    name = plain(_UNIT.sub("", heading))
    return next((field for field, pattern in LIKELY.items() if name == field or re.fullmatch(pattern, name)), None)


def is_numeric(cells: Sequence[str]) -> bool:
    """Whether a column holds mostly numbers or times."""
    filled = [cell for cell in cells if cell]
    return 2 * sum(bool(_NUMERIC.fullmatch(cell)) for cell in filled) > len(filled)


def header_score(settings: Settings) -> Callable[[list[str]], int]:
    """How many of a row's cells are headings that we know."""
    known = {*FIELDS, *ALIASES, *load_columns(settings.items), *map(plain, settings.columns.values())}
    return lambda cells: len(known.intersection(map(plain, cells)))


def read_layout(source: str, header: Row, cells: Sequence[Sequence[str]], settings: Settings, faults: Faults) -> Layout:
    """`cells` holds each column's values, which tell a misspelt column of ours from one that is the user's own."""
    number, headings = header
    place = f"{source}, row {number}" if number else source
    required = ("id", *settings.depot.axes)
    wanted = (*required, "open", "close", "service", *load_columns(settings.items))
    names = [plain(heading) for heading in headings]
    ours: dict[str, int] = {}
    for field in wanted:
        mapped = settings.columns.get(field)
        if mapped:
            matches = [index for index, name in enumerate(names) if name == plain(mapped)]
        else:
            free = set(names).difference(settings.carry, map(plain, settings.columns.values()))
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

    others: dict[str, int] = {}
    for index, heading in enumerate(headings):
        if index in ours.values() or not (heading or any(cells[index])):
            continue
        letter = column_letter(index)
        others[f"{heading} ({letter})" if heading in others else heading or f"column {letter}"] = index
        if heading and names[index] not in settings.carry:
            unused = [field for field in wanted if field not in ours]
            _question(f"{place}, column {heading}", heading, cells[index], unused, settings, faults)
    return Layout(ours, others)


def _missing_hint(field: str, headings: list[str]) -> str:
    for axes, other in ((GEOGRAPHIC, PLANAR), (PLANAR, GEOGRAPHIC)):
        if field in axes and set(other) <= set(map(plain, headings)):
            return f"the depot has {' and '.join(axes)}, but the sheet has {' and '.join(other)}"
    for heading in headings:
        if likely_field(heading) == field or nearest(plain(heading), [field], likeness=0.6):
            return f"if it is {heading!r}, rename that or write `columns: {{{field}: {heading}}}`"
    found = some([repr(heading) for heading in headings if heading])
    return f"the header has {found}; name the right one with `columns: {{{field}: HEADING}}`"


def _question(
    place: str, heading: str, cells: Sequence[str], unused: list[str], settings: Settings, faults: Faults
) -> None:
    """Refuse a column that must have been meant for us, and point out one that may have been."""
    name, loads, numeric = plain(heading), load_columns(settings.items), is_numeric(cells)
    way_out = f"to only pass it on to the output, write `carry: [{heading}]`"
    side, _, item = name.replace("pick_up", "pickup").partition("_")
    optional = [field for field in unused if field in ("open", "close", "service")]
    if name in loads or name in FIELDS:
        return  # Another column was mapped to this name, or these are coordinates of the kind not in use.
    if side in SIDES and item and (nearest(item, settings.items) or (numeric and not likely_field(heading))):
        faults.add(place, f"there is no capacity or product {item!r}; {suggestion(item, settings.items)} ({way_out})")
    elif not numeric:
        return
    elif name in SIDES:
        faults.add(
            place, f"there are several capacities, so say which: {some([f'{name}_{x}' for x in settings.items])}"
        )
    elif meant := _misspelt(name, [*optional, *loads]):
        faults.add(place, f"unknown column; did you mean {meant!r}? ({way_out})")
    elif (field := likely_field(heading)) in optional or (field := f"delivery_{name}") in unused:
        message = f"{place}: not used for planning; to use it, write `columns: {{{field}: {heading}}}`; {way_out}"
        warnings.warn(message, InputWarning, stacklevel=2)


def _misspelt(name: str, known: list[str]) -> str | None:
    """`total_weight` shares much with `pickup_weight`, but is no slip for it: the first words must be alike too."""
    first = name.partition("_")[0]
    return nearest(name, [each for each in known if "_" not in name or nearest(first, [each.partition("_")[0]], 0.6)])
