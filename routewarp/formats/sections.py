"""The syntax that VRPLIB, LKH-3 and JD files share: `KEY : value` lines and `NAME_SECTION` blocks, in any order."""

import difflib
import re
from collections.abc import Collection, Iterator
from functools import cached_property

import numpy as np

from routewarp.formats.numbers import Block
from routewarp.model.errors import InputError

# A line that starts with a word. `inf` is a number: a matrix row may start with it.
HEADING = re.compile(r"\n(?!\d)[ \t]*(?!(?:inf|infinity|nan)\b)([a-z][\w-]*(?: section\b)?)[ \t]*([:=]?)", re.I)
FREE_TEXT = ("COMMENT", "EOF")
REMARK = re.compile(r"(?<=\s)\([^()]*\)\Z")


class Sections(dict[str, Block]):
    """A file's keys and sections by their upper-case names. Any name outside `known` is refused.

    `comments` has the free text, one entry for each COMMENT and for each line that it runs on to.
    """

    def __init__(self, text: str, known: Collection[str]) -> None:
        super().__init__()
        self.comments: list[str] = []
        unknown = []
        for block in _blocks("\n" + text, known):
            if block.name in self and block.text.split() != self[block.name].text.split():
                raise block.error(f"{block.name} is given again, after line {self[block.name].line}")
            if block.name in known:
                self[block.name] = block
            elif block.name == "COMMENT":
                self.comments.append(block.text.strip())
            elif block.name not in FREE_TEXT:
                near = difflib.get_close_matches(block.name, known, n=1, cutoff=0.85)
                hint = f" (is it {near[0]}?)" if near else ""
                unknown.append(f"line {block.line}: {block.name} is not supported{hint}")
        if unknown:
            raise InputError("; ".join(unknown[:5]) + ". A plan made without it could break its rule")

    def __missing__(self, name: str) -> Block:
        raise InputError(f"{name} is missing")

    def word(self, name: str) -> str:
        """A key's value in upper case, or "" if the key is absent. Some TSPLIB files add a remark in brackets."""
        return REMARK.sub("", self[name].text.strip()).strip().strip("\"'").upper() if name in self else ""

    def one_of(self, name: str, supported: Collection[str]) -> str:
        value = self.word(name)
        if value and value not in supported:
            raise self[name].error(f"{name} {value[:40]} is not supported; these are: {', '.join(supported)}")
        return value

    def title(self) -> str:
        return self["NAME"].text.strip().strip("\"'") if "NAME" in self else ""


class NodeIds:
    """The file's id of each row of the problem, which has the depots first, and the way back."""

    def __init__(self, parts: Sections, size: int, first_id: int) -> None:
        block = parts.get("DEPOT_SECTION")
        listed = [] if block is None else block.values.tolist()
        depots: dict[int, None] = {}
        for index, each in enumerate(listed):
            if block is not None and each != -1:
                if not (each.is_integer() and 0 <= each - first_id < size):
                    cause = f"the depot is node {each:g}, but the ids are {first_id} to {first_id + size - 1}"
                    raise block.error(cause, index)
                depots[int(each) - first_id] = None
        first = sorted(depots) or [0]
        self.depots = len(first)
        self.order = np.r_[first, np.delete(np.arange(size), first)]  # each row's place in the file
        self.ids = self.order + first_id

    @cached_property
    def _rows(self) -> dict[float, int]:
        return {each: row for row, each in enumerate(self.ids.tolist())}

    def depot(self, block: Block, node: float, index: int | None = None) -> int:
        """The row of an id that the block has at that index, or else anywhere."""
        if self._rows.get(node, self.depots) >= self.depots:
            at = 2 * int((block.values[1::2] == node).argmax()) if index is None and len(block.values) > 1 else index
            raise block.error(f"{block.name} names node {node:g}, which is not a depot", at)
        return self._rows[node]

    def customer(self, block: Block, node: float, index: int) -> int:
        if self._rows.get(node, 0) < self.depots:
            raise block.error(f"{block.name} names node {node:g}, which is not a customer", index)
        return self._rows[node]


def _blocks(text: str, known: Collection[str]) -> Iterator[Block]:
    headings = list(HEADING.finditer(text))
    line, counted, in_prose = 0, 0, False
    for heading, end in zip(headings, [*(each.start() for each in headings[1:]), len(text)], strict=False):
        line += text.count("\n", counted, heading.end())
        counted = heading.end()
        name, body = re.sub("[- ]", "_", heading[1].upper()), text[heading.end() : end]
        states_a_rule = heading[2] or "_" in name or re.fullmatch(r"[-\d.\s]*\d\s*", body)
        if name in known or name in FREE_TEXT or states_a_rule or not in_prose:
            in_prose = name in FREE_TEXT
            yield Block(name, body, line)
        else:  # a comment that runs on
            yield Block("COMMENT", heading[1] + " " + body, line)
