"""One mapping of a problem, from YAML or from Python, whose values are still as they were typed."""

import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import yaml

from routewarp.formats.bounded_yaml import read_nodes
from routewarp.formats.orders.cells import as_text, plain
from routewarp.formats.orders.faults import Faults, nearest, suggestion
from routewarp.model.errors import InputError

T = TypeVar("T")
_NULL = ("~", "null", "Null", "NULL")


class Entry(NamedTuple):
    name: str  # As typed.
    value: Any  # A YAML node or a Python value.
    line: int | None


class Cell(NamedTuple):
    """A value that stood in a sheet."""

    heading: str
    text: str


def load_yaml(path: Path) -> yaml.MappingNode:
    root = read_nodes(path)
    if not isinstance(root, yaml.MappingNode):
        raise InputError(f"{path}: a problem has the keys orders, travel, depot and fleet; `routewarp init` writes one")
    return root


class Section:
    """Reads values by key. A bad value becomes a fault and reads as absent, so that reading goes on."""

    def __init__(
        self, mapping: Entry, source: str, faults: Faults, known: Sequence[str] | None, trail: tuple[str, ...] = ()
    ) -> None:
        self._source, self._faults, self._trail, self._line = source, faults, trail, mapping.line
        self.entries: dict[str, Entry] = {}
        self.decimal: str | None = None  # The mark that the user chose; sections below inherit it.
        self.given = _is_mapping(mapping.value)
        for entry in _entries(mapping.value) if self.given else ():
            key = plain(entry.name)
            if key in self.entries:
                self._add(entry, "this key is given twice")
            elif _text(entry.value) == "" and re.fullmatch(r"\d+", key):
                self._add(entry, "a comma inside { } ends a value; write numbers there as 52.05 or 12000")
            elif known is None or key in known:
                self.entries[key] = entry
            elif not faults.are_many:  # Finding the nearest name is slow.
                self._add(entry, f"unknown key; {suggestion(key, known)}")
                if meant := nearest(key, known):  # Read on as if it were right, to find the faults behind it.
                    self.entries.setdefault(meant, entry)

    def __contains__(self, key: str) -> bool:
        return key in self.entries and _text(self.entries[key].value) != ""

    def is_mapping(self, key: str) -> bool:
        return key in self and _is_mapping(self.entries[key].value)

    def is_list(self, key: str) -> bool:
        return key in self and _items(self.entries[key].value) is not None

    def is_null(self, key: str) -> bool:
        """Whether the value is Python's None or YAML's null, which is more than being left empty."""
        value = self.entries[key].value if key in self.entries else ""
        return value is None or (isinstance(value, yaml.ScalarNode) and value.value in _NULL and key not in self)

    def fault(self, key: str, cause: str) -> None:
        self._faults.add(self.place(key), cause)

    def place(self, key: str) -> str:
        """For a fault that shows only later."""
        return self._place(self.entries.get(key, Entry(key, None, self._line)))

    def require(self, key: str, example: str) -> None:
        if self.given and key not in self:
            self.fault(key, f"this is missing; write for example `{key}: {example}`")

    def get(self, key: str, parse: Callable[[str], T]) -> T | None:
        if key not in self:
            return None
        text = _text(self.entries[key].value)
        if text is None:
            self.fault(key, "this must be a single value")
            return None
        try:
            return parse(text)
        except ValueError as error:
            self.fault(key, f"{text!r} {error}")
            return None

    def number(self, key: str, parse: Callable[[str, str | None], T]) -> T | None:
        """A value whose parser takes the decimal mark. YAML's own is the point, but it has no say on a comma."""
        is_typed = key in self and not isinstance(self.entries[key].value, Cell)
        return self.get(key, lambda text: parse(text, self.decimal or ("." if is_typed and "." in text else None)))

    def names(self, key: str) -> list[str]:
        """A list of names, or a single one. A sheet's cell has them between commas or semicolons."""
        value = self.entries[key].value if key in self else []
        if isinstance(value, Cell):
            value = re.split("[,;]", value.text)
        texts = list(map(_text, _as_list(value)))
        if None in texts:
            self.fault(key, "this must be a list of names")
        return [text for text in texts if text]

    def section(self, key: str, known: Sequence[str] | None) -> "Section":
        """The mapping under a key, with the keys that it may have (None for any)."""
        if key in self and not self.is_mapping(key):
            self.fault(key, "this must hold `key: value` pairs, with a space after each colon")
        return self._below(self.entries.get(key, Entry(key, None, self._line)), known)

    def sections(self, key: str, known: Sequence[str]) -> list["Section"]:
        """The mappings that are listed under a key, or the one that stands there."""
        if not self.is_list(key):
            return [self.section(key, known)] if key in self else []
        sections = []
        for number, item in enumerate(_as_list(self.entries[key].value), 1):
            line = item.start_mark.line + 1 if isinstance(item, yaml.Node) else None
            entry = Entry(f"{self.entries[key].name}[{number}]", item, line)
            if _is_mapping(item):
                sections.append(self._below(entry, known))
            else:
                self._add(entry, "this must hold `key: value` pairs, with a space after each colon")
        return sections

    def _below(self, entry: Entry, known: Sequence[str] | None) -> "Section":
        below = Section(entry, self._source, self._faults, known, (*self._trail, entry.name))
        below.decimal = self.decimal
        return below

    def _add(self, entry: Entry, cause: str) -> None:
        self._faults.add(self._place(entry), cause)

    def _place(self, entry: Entry) -> str:
        if isinstance(entry.value, Cell):
            return f"{self._source}, column {entry.value.heading}"
        line = f", line {entry.line}" if entry.line else ""
        return f"{self._source}{line}, {'.'.join((*self._trail, entry.name))}"


def _is_mapping(value: object) -> bool:
    return isinstance(value, yaml.MappingNode | Mapping)


def _items(value: object) -> list[Any] | None:
    if isinstance(value, yaml.SequenceNode):
        return value.value
    return list(value) if isinstance(value, list | tuple | set | frozenset) and not isinstance(value, Cell) else None


def _as_list(value: object) -> list[Any]:
    return [value] if (items := _items(value)) is None else items


def _entries(mapping: Any) -> list[Entry]:
    if isinstance(mapping, Mapping):
        return [Entry(as_text(name), value, None) for name, value in mapping.items()]
    own, merged = [], []
    for key, value in mapping.value:
        if key.value == "<<" and isinstance(value, yaml.MappingNode):
            merged += _entries(value)
        else:
            own.append(Entry(_text(key) or "?", value, key.start_mark.line + 1))
    overridden = {entry.name for entry in own}
    return own + [entry for entry in merged if entry.name not in overridden]


def _text(value: object) -> str | None:
    """Empty for no value, and None for a list or a mapping."""
    if isinstance(value, yaml.ScalarNode):
        return "" if value.style is None and value.value in _NULL else value.value.strip()
    if isinstance(value, Cell):
        return value.text
    return None if isinstance(value, yaml.Node | Mapping) or _items(value) is not None else as_text(value)
