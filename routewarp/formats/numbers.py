"""Runs of numbers in a benchmark file, read whatever their spacing and wrapping, with errors that name the line."""

import re
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from routewarp.model.errors import InputError
from routewarp.model.limits import check_size

CHUNK = 1 << 16  # characters parsed at a time, so that a large matrix needs little more memory than its numbers
COMMENT_LINE = re.compile(r"^[ \t]*#.*", re.MULTILINE)
DIGITS_TO_ZERO = str.maketrans("123456789", "0" * 9)
SPACED_NUMBERS = re.compile(r"\d[ \t]+[-\d]")


def without_comments(text: str) -> str:
    """Blank the lines that start with `#`, and make plain what a word processor made of spaces and minus signs."""
    if not text.isascii():
        text = re.sub(r"[^\S\n]", " ", text).replace("\N{MINUS SIGN}", "-").replace("\N{ZERO WIDTH SPACE}", "")
    return COMMENT_LINE.sub("", text) if "#" in text else text


def exact(value: float) -> str:
    """A number as it is written to a file: short, and free of the noise that sums leave in the last digits."""
    return f"{value + 0.0:.15g}"


class Block:
    """A named part of a file. `line` is the line on which its text starts."""

    def __init__(self, name: str, text: str, line: int) -> None:
        self.name, self.text, self.line = name, text, line

    def error(self, cause: str, index: int | None = None) -> InputError:
        """An error at the block's start, or at its number with that index."""
        line = self.line
        if index is not None:
            ends = np.cumsum(self.widths())
            lines = [number for number, _ in self._lines()] or [line]
            line = lines[min(int(np.searchsorted(ends, index, side="right")), len(lines) - 1)]
        return InputError(f"line {line}: {cause}")

    @cached_property
    def values(self) -> np.ndarray:
        try:
            values = np.concatenate([np.empty(0), *map(_parse, self._chunks())])
        except ValueError:
            raise self._not_a_number() from None
        if np.isnan(values).any():
            raise self.error(f"{self.name} has 'nan' where a number must be", int(np.isnan(values).argmax()))
        return values

    def number(self) -> float:
        if len(self.values) != 1:
            raise self.error(f"{self.name} must be one number, not {' '.join(self.text.split())[:40]!r}")
        return float(self.values[0])

    def count(self) -> int:
        if not (self.number() >= 1 and self.number().is_integer()):
            raise self.error(f"{self.name} must be a whole number above 0, not {self.number():g}")
        return int(self.number())

    def customer_count(self) -> int:
        """The first number of a file that has nothing but numbers."""
        first = float(self.values[0])
        if not (first >= 0 and first.is_integer()):
            raise self.error(f"the first number is the count of customers, and cannot be {first:g}", 0)
        check_size(int(first))
        return int(first)

    def widths(self) -> list[int]:
        """How many entries each line has, leaving out the empty lines."""
        return [len(words) for _, words in self._lines()]

    def rows(self, width: int) -> np.ndarray:
        if len(self.values) % width:
            raise self._ragged(width) or self.error(f"the last row of {self.name} is cut short", len(self.values))
        return self.values.reshape(-1, width)

    def after(self, count: int) -> tuple["Block", "Block"]:
        """The first numbers, and the rest."""
        found = re.match(rf"(?:\s*\S+){{{count}}}(?!\S)", self._spaced)
        if found is None:
            raise self.error(f"{self.name} is cut short")
        rest = Block(self.name, self._spaced[found.end() :], self.line + found[0].count("\n"))
        return Block(self.name, found[0], self.line), rest

    def lists(self, most: int | None, of: str, width: int | None = None) -> dict[int, tuple[int, list[float]]]:
        """Lines of an id from 1 on and any count of numbers, or rows of `width`. By id: its index, and the numbers."""
        values, lists, at = self.values.tolist(), dict[int, tuple[int, list[float]]](), 0
        for count in [width] * (len(values) // width) if width else self.widths():
            first = values[at]
            if not (first.is_integer() and 1 <= first <= (most or len(values))) or first in lists:
                cause = "twice" if first in lists else "out of range"
                raise self.error(
                    f"{self.name} has {of} {first:g} {cause}; each {of} has one line, its number first", at
                )
            lists[int(first)] = at, values[at + 1 : at + count]
            at += count
        return lists

    def table(self, width: int, size: int | None = None, first_id: int | None = None, of: str = "nodes") -> np.ndarray:
        """Rows of an id and `width - 1` numbers, in the order of their ids, which count up from `first_id` (0 or 1)."""
        rows = self.rows(width)
        ids = rows[:, 0]
        first = int(0 not in ids) if first_id is None else first_id
        expected = np.arange(first, first + (len(ids) if size is None else size))
        order = np.argsort(ids, kind="stable")
        if not np.array_equal(ids[order], expected):
            raise self._ragged(width) or self._wrong_ids(ids, expected, width, of)
        return rows[order]

    def _wrong_ids(self, ids: np.ndarray, expected: np.ndarray, width: int, of: str) -> InputError:
        seen: set[float] = set()
        for row, each in enumerate(ids.tolist()):
            if each in seen:
                return self.error(f"id {each:g} is repeated in {self.name}", row * width)
            seen.add(each)
        counts = f"it has {len(ids)} rows, and {len(expected)} {of} need ids {expected[0]} to {expected[-1]}"
        missing, strange = np.setdiff1d(expected, ids), np.flatnonzero(~np.isin(ids, expected))
        if len(missing):
            row = int(np.searchsorted(expected, missing[0]))
            return self.error(f"id {missing[0]} is missing from {self.name}: {counts}", row * width)
        return self.error(f"{self.name} has id {ids[strange[0]]:g}: {counts}", strange[0] * width)

    def _ragged(self, width: int) -> InputError | None:
        """The first line of another width, unless the rows are wrapped so that lines say nothing."""
        lines = list(self._lines())
        odd = [(number, len(words)) for number, words in lines if len(words) != width]
        if odd and (2 * len(odd) <= len(lines) or len({len(words) for _, words in lines}) == 1):
            return InputError(f"line {odd[0][0]}: a row of {self.name} needs {width} numbers, but this has {odd[0][1]}")
        return None

    def _not_a_number(self) -> InputError:
        for number, words in self._lines():
            for word in words:
                if not re.fullmatch(r"[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf|infinity|nan)", word, re.I | re.A):
                    hint = "; write decimals with a point, and no thousands separator" if "," in word else ""
                    return InputError(f"line {number}: {self.name} has {word[:40]!r} where a number must be{hint}")
        return self.error(f"{self.name} must hold only numbers")

    @cached_property
    def _spaced(self) -> str:
        """Commas separate numbers only in rows where spaces do not: `3 40,5` or a lone `2,5` has a decimal comma."""
        text = self.text
        if "," in text and "\n" in text.strip() and not ((" " in text or "\t" in text) and SPACED_NUMBERS.search(text)):
            return text.replace(",", " ")
        return text

    def _lines(self) -> Iterator[tuple[int, list[str]]]:
        for number, line in enumerate(self._spaced.split("\n"), self.line):
            if words := line.split():
                yield number, words

    def _chunks(self) -> Iterator[str]:
        text, start = self._spaced, 0
        while start < len(text):
            end = text.find("\n", start + CHUNK) + 1 or len(text)
            if part := text[start:end].replace("\n", " ").strip():
                yield part
            start = end


def _parse(numbers: str) -> np.ndarray:
    """numpy reads whole numbers four times as fast as decimals, and most matrices have nothing else."""
    shape = numbers.translate(DIGITS_TO_ZERO)
    whole = not shape.strip("0 ") and "0" * 16 not in shape
    return np.loadtxt([numbers], dtype=np.int64 if whole else float, ndmin=1, comments=None)
