"""What the words of a heading suggest, under any prefix, suffix and unit: `CLIENT_WINDOW_FROM_MIN`, `StopMinutes`."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from routewarp.formats.orders.values import Kind

LONGEST_HEADING = 120  # Characters; anything longer is a sentence.


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


TIME_UNITS = {
    "minutes": _set("min mins minute minutes minuten"),
    "seconds": _set("s sec secs second seconds"),
    "hours": _set("h hr hrs hour hours"),
    "hhmm": _set("hhmm hhmmss"),
}
# The capacity that a word stands for. Of several in one heading, the first here counts.
_MEASURES = {
    "weight": _set("weight wt wgt mass kg kgs kilos lb lbs tons tonnes gewicht poids peso waga вес 重量"),
    "volume": _set("volume vol cube m3 cbm cuft litres liters volumen"),
    "loading_metres": _set("ldm"),
    "pallets": _set("pallet pallets plt paletten"),
    **{name: _set(f"{name} {name[:-1]}") for name in ("crates", "parcels", "cartons", "packages", "cases", "bags")},
    "boxes": _set("box boxes colli"),
    "size": _set("size"),
    "quantity": _set("quantity qty pieces pcs items menge"),
    "load": _set("demand load loads"),
}
_AXES = {
    "lat": _set("lat latitude breitengrad"),
    "lon": _set("lon lng long longitude längengrad"),
    "x": _set("x xcoord xcoordinate"),
    "y": _set("y ycoord ycoordinate"),
}
_DELIVERY = _set("delivery deliveries deliver delivered drop dropoff")
_PICKUP = _set("pickup pickups collect collection return returns")
_OPEN = _set("open opens opening from start begin earliest early ready after von")
_CLOSE = _set("close closes closing to until till end latest late due before deadline bis")
_WINDOW = _set("window windows tw slot zeitfenster")
_TIME = _WINDOW | _set("time times at arrival visit").union(*TIME_UNITS.values())
_SERVICE = _set("service svc stop unloading unload loading dwell handling onsite duration")
_LENGTH_OF_TIME = _set("duration mins minutes minuten sec secs seconds")  # Alone, `min` may be a minimum.
_DATE = _set("date day datum")
_NUMBER = _set("id no nr num number # ref reference code key")
_OWNER = _set("order customer cust client stop job shipment consignment task visit site location store shop account")
_MONEY = _set("price cost fee charge rate eur usd gbp vat")
# What else a column is about if it is not the order's visit: addresses, paperwork, or what happened last time.
_UNRELATED = _MONEY | _set(
    "zip postcode postal phone tel fax house street po value invoice created creation updated modified entered "
    "placed printed exported birth actual travel driving drive km distance level type class status flag"
)
_ANY_MEASURE = frozenset[str]().union(*_MEASURES.values())
_NOT_THE_ORDERS = _set("unit per each max maximum limit capacity vehicle truck depot warehouse origin break lunch")
_PREFERRED = _set("gross total order")
_VOCABULARY = _set("coord coordinate gps geo name net not").union(
    *(_DELIVERY, _PICKUP, _OPEN, _CLOSE, _TIME, _SERVICE, _DATE, _NUMBER, _OWNER, _PREFERRED),
    *(*_MEASURES.values(), *_AXES.values()),
)
_WORD = re.compile(r"m3|#|\d+|[^\W\d_]+?(?=m3|[\W\d_]|$)")
_JOINABLE = _VOCABULARY - _set("s h at to no late x y")  # These would be found in too many other words.
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")


class Meaning(NamedTuple):
    field: str  # One of our columns, `name`, `delivery` or `pickup`.
    measure: str = ""  # Of a load.
    doubtful: bool = False  # Worth a warning, but not a guess.


@lru_cache(maxsize=4096)
def words_of(heading: str) -> tuple[str, ...]:
    """In lower case. Words that we know are also found where nothing parts them, as in `GROSSWEIGHT`."""
    text = _CAMEL_HUMP.sub(" ", unicodedata.normalize("NFKC", heading[:LONGEST_HEADING])).casefold()
    words: list[str] = []
    for word in _WORD.findall(re.sub(r"(pick|drop|on)[\s_-](up|off|site)(?![a-z])", r"\1\2", text)):
        words += _known_parts(word) or [word]
    return tuple(words)


@lru_cache(maxsize=4096)
def _known_parts(word: str) -> tuple[str, ...]:
    """The words that this one is made of, each as long as it can be; none if it has any other letters."""
    if word in _JOINABLE:
        return (word,)
    for cut in range(len(word) - 1, 0, -1):
        if word[:cut] in _JOINABLE and (rest := _known_parts(word[cut:])):
            return (word[:cut], *rest)
    return ()


def time_unit(heading: str) -> str | None:
    """The last counts, since the first word of `min_time_sec` is none."""
    words = reversed(words_of(heading))
    return next((unit for word in words for unit, names in TIME_UNITS.items() if word in names), None)


def is_unrelated(heading: str) -> bool:
    """`Pallet no` names a pallet, but `No of pallets` counts them."""
    words = words_of(heading)
    is_count = not _ANY_MEASURE.isdisjoint(words) and _NUMBER.isdisjoint(words[1:])
    return not _UNRELATED.isdisjoint(words) or (not _NUMBER.isdisjoint(words) and not is_count and "of" not in words)


def preference(heading: str) -> tuple[int, int]:
    """Of two headings with one meaning, the lesser is more likely meant: `Gross weight` before `Net weight`."""
    words = set(words_of(heading))
    return ("net" in words) - bool(words & _PREFERRED), len(words - _VOCABULARY)


def meaning(heading: str, kind: Kind = Kind.EMPTY) -> Meaning | None:
    """What a column is likely to be, given the kind of its values."""
    words = set(words_of(heading))
    if not words:
        return None
    if words <= _OWNER | {"name"}:
        return _identity(words)
    found = _place(words, kind) or _time(words, kind) or _load(heading, words, kind)
    if is_unrelated(heading):
        is_explicit = words & (_ANY_MEASURE | _WINDOW) or (words & _SERVICE - {"duration"} and words & _TIME)
        return found._replace(doubtful=True) if found and is_explicit and not words & _MONEY else _identity(words)
    if found and words & _NOT_THE_ORDERS and not words & _WINDOW:
        return found._replace(doubtful=True)
    return found


def _identity(words: set[str]) -> Meaning | None:
    if words & _NUMBER and (words <= _NUMBER or words & (_OWNER | _DELIVERY) or "id" in words):
        return None if words & (_UNRELATED | _NOT_THE_ORDERS) else Meaning("id")
    if words <= _OWNER - {"customer", "client"}:
        return Meaning("id")
    return Meaning("name") if words <= _OWNER | {"name"} else None


def _place(words: set[str], kind: Kind) -> Meaning | None:
    axis = next((axis for axis, names in _AXES.items() if words & names), None)
    return Meaning(axis) if axis and kind in (Kind.NUMBER, Kind.EMPTY) else None


def _time(words: set[str], kind: Kind) -> Meaning | None:
    if kind is Kind.WINDOW:
        return Meaning("window")
    if kind is Kind.TEXT:
        return Meaning("window", doubtful=True) if words & _WINDOW else None
    opens, closes = bool(words & _OPEN), bool(words & _CLOSE)
    is_about_time = kind not in (Kind.NUMBER, Kind.EMPTY) or bool(words & (_TIME | _DATE))
    is_plain = words <= _VOCABULARY and not words & _ANY_MEASURE
    if opens != closes and (is_about_time or is_plain):
        return Meaning("open" if opens != ("not" in words) else "close")
    if kind is Kind.DATE:
        is_the_visits = words <= _DATE or bool(words & (_DELIVERY | _PICKUP | _set("visit service planned requested")))
        return Meaning("date") if is_the_visits else None
    if _is_service(words) and kind is not Kind.DATE_AND_TIME:
        return Meaning("service")
    if kind in (Kind.CLOCK, Kind.DATE_AND_TIME) or (kind is Kind.NUMBER and words & (_WINDOW | {"time"})):
        return None if "ordered" in words or ("order" in words and words & _DATE) else Meaning("window", doubtful=True)
    return None


def _is_service(words: set[str]) -> bool:
    if words & _WINDOW:
        return False
    if words <= {"service", "svc"} or words & _LENGTH_OF_TIME:
        return True
    return bool(words & _SERVICE and words & _TIME)


def _load(heading: str, words: set[str], kind: Kind) -> Meaning | None:
    if kind not in (Kind.NUMBER, Kind.EMPTY) or (words & (_TIME | _DATE) and not words & _ANY_MEASURE):
        return None
    side = "pickup" if words & _PICKUP else "delivery"
    if measure := next((name for name, names in _MEASURES.items() if words & names), None):
        return Meaning(side, measure)
    rest = "_".join(word for word in words_of(heading) if word not in _DELIVERY | _PICKUP)
    if words & (_DELIVERY | _PICKUP) and (kind is Kind.NUMBER or not rest):
        return Meaning(side, rest or "load")
    return None
