"""The syntax that VRPLIB, LKH-3 and JD files share: `KEY : value` lines and `NAME_SECTION` blocks, in any order."""

import difflib
import re
from collections.abc import Collection, Iterator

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
