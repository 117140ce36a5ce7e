"""YAML files. What is too deep or too large is refused before it is built, counting what aliases repeat."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import yaml

from routewarp.formats.text import MAX_YAML_BYTES, naming, read_text, tidy, without_fence
from routewarp.model.errors import InputError

MAX_VALUES = 50_000  # PyYAML takes about a second for these.
MAX_DEPTH = 50


def read_nodes(path: str | os.PathLike[str]) -> yaml.Node | None:
    """Nothing is converted, or `15:00` would be 900, `007` would be 7 and `NO` would be false."""
    with _checked_text(path) as text:
        return yaml.compose(text, yaml.BaseLoader)


def read_values(path: str | os.PathLike[str]) -> Any:
    """Numbers, flags, lists and dicts, by YAML's own rules."""
    with _checked_text(path) as text:
        return yaml.safe_load(text)


@contextmanager
def _checked_text(path: str | os.PathLike[str]) -> Iterator[str]:
    """Text that is safe to parse. The parser's errors become ours."""
    typed = without_fence(tidy(read_text(path, MAX_YAML_BYTES)))
    text = typed.expandtabs(4)  # YAML forbids tabs, which look like spaces.
    with naming(path):
        try:
            _check_structure(text)
            yield text
        except InputError:
            raise
        except yaml.MarkedYAMLError as error:
            raise InputError(_explained(error, typed)) from None
        except (yaml.YAMLError, ValueError, LookupError, AttributeError) as error:  # Such as the date 2026-13-45.
            raise InputError(f"not valid YAML: {error}") from None


def _explained(error: yaml.MarkedYAMLError, typed: str) -> str:
    if tab := re.search(r"^ *\t", typed, re.MULTILINE):
        line = typed.count("\n", 0, tab.start()) + 1
        return f"line {line}: not valid YAML: indent with spaces, not with tabs"
    marks = [mark for mark in (error.context_mark, error.problem_mark) if mark]
    lines = " to ".join(dict.fromkeys(str(mark.line + 1) for mark in marks))
    return (
        f"line {lines}: not valid YAML: {error.problem}; "
        "check the indentation, the brackets and quotes, and that a space follows each key's colon"
    )


@dataclass
class _Extent:
    """How much one value holds, itself included, once its aliases are written out."""

    values: int = 1
    depth: int = 0
    characters: int = 0

    def add(self, inner: "_Extent") -> None:
        self.values += inner.values
        self.depth = max(self.depth, inner.depth + 1)
        self.characters += inner.characters


def _check_structure(text: str) -> None:
    """PyYAML makes events without recursion, and does not follow their aliases."""
    anchors: dict[str, _Extent] = {}
    unfinished: list[_Extent] = []
    whole = _Extent()
    for event in yaml.parse(text, yaml.BaseLoader):
        if isinstance(event, yaml.CollectionEndEvent):
            finished = unfinished.pop()
            if unfinished:
                unfinished[-1].add(finished)
        if not isinstance(event, yaml.NodeEvent):
            continue
        place = f"line {event.start_mark.line + 1}" if event.start_mark else ""
        if isinstance(event, yaml.AliasEvent):
            extent = anchors.get(event.anchor or "", _Extent())
            if any(extent is outer for outer in unfinished):
                raise InputError(f"{place}: *{event.anchor} holds itself, so it passes the limit of {MAX_DEPTH} levels")
        else:
            extent = _Extent(characters=len(getattr(event, "value", "")))
            anchors[event.anchor or ""] = extent
        whole.add(extent)
        _check_limits(whole, len(unfinished) + extent.depth, place)
        if isinstance(event, yaml.CollectionStartEvent):
            unfinished.append(extent)
        elif unfinished:
            unfinished[-1].add(extent)


def _check_limits(whole: _Extent, depth: int, place: str) -> None:
    if depth > MAX_DEPTH:
        raise InputError(f"{place}: is nested deeper than the limit of {MAX_DEPTH} levels")
    counts = (whole.values, MAX_VALUES, "values"), (whole.characters, MAX_YAML_BYTES, "characters")
    for count, limit, things in counts:
        if count > limit:
            raise InputError(f"{place}: has more than the limit of {limit:,} {things}, counting what aliases repeat")
