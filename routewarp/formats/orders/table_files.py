"""Opening a CSV file or a workbook, told apart by content."""

import csv
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from routewarp.formats.orders.table import MAX_COLUMNS, MAX_ROWS, SEPARATORS, TOO_LONG, TOO_WIDE, Row, Table
from routewarp.formats.orders.workbooks import is_workbook, read_workbook
from routewarp.formats.text import MEGABYTE, decode, read_bytes, tidy, without_fence
from routewarp.model.errors import InputError

MAX_SHEET_BYTES = 250 * MEGABYTE
_REMEDY = "save it as UTF-8, or name its code page in the problem, as in `encoding: cp1250`"


def locate(folder: Path, typed: str) -> tuple[Path, str | None]:
    """The file that a problem names, and the worksheet if it is written as `orders.xlsx#Monday`."""
    worksheet = None
    if found := re.fullmatch(r"(.*\.(?:xls[xm]?|ods))#(.+)", typed, re.IGNORECASE):
        typed, worksheet = found.groups()
    # A problem written on Windows should open elsewhere too.
    return folder / Path(typed.replace("\\", "/")).expanduser(), worksheet


def open_tables(
    path: Path, worksheet: str | None, code_page: str | None, max_bytes: int = MAX_SHEET_BYTES
) -> list[Table]:
    """Each way to read the file: one for each worksheet, or for each separator."""
    data = read_bytes(path, max_bytes)
    if is_workbook(data):
        return read_workbook(data, str(path), worksheet)
    text = without_fence(tidy(decode(data, path, code_page, _REMEDY)))
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"{path}: {TOO_LONG}")
    separators = [each for each in SEPARATORS if each in text] or [","]
    return [Table(str(path), partial(_rows, path, text, each), each) for each in separators]


def _rows(path: Path, text: str, separator: str) -> Iterator[Row]:
    number = 0
    try:
        # Only the strict reader notices a quote that is never closed, which would swallow the rows after it.
        reader = csv.reader(_lines(path, text, separator), delimiter=separator, skipinitialspace=True, strict=True)
        for number, cells in enumerate(reader, 1):
            yield number, list(map(str.strip, cells))
    except csv.Error as error:
        cause = "a cell starts with a quote but does not end with one"
        if "field limit" in str(error):
            cause = f"a cell is longer than the limit of {csv.field_size_limit():,} characters, or {cause}"
        raise InputError(
            f'{path}, row {number + 1}: {cause}; put the whole cell in quotes, and write "" for a quote inside it'
        ) from None


def _lines(path: Path, text: str, separator: str) -> Iterator[str]:
    padding = re.compile(rf'" +(?=[{separator}\n]|$)')  # After a closing quote, where the strict reader allows none.
    for number, line in enumerate(re.finditer(r".*\n|.+", text), 1):
        if text.count(separator, *line.span()) >= MAX_COLUMNS:
            raise InputError(f"{path}, line {number}: {TOO_WIDE}")
        yield padding.sub('"', line[0])
