"""Opening a CSV file or a workbook, told apart by content."""

import csv
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from routewarp.formats.orders.cells import tidy
from routewarp.formats.orders.table import Row, Table
from routewarp.formats.orders.workbook import read_workbook
from routewarp.formats.text import read_text
from routewarp.model.errors import InputError

SEPARATORS = ",;\t|"
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def locate(folder: Path, typed: str) -> tuple[Path, str | None]:
    """The file that a problem names, and the worksheet if it is written as `orders.xlsx#Monday`."""
    worksheet = None
    if found := re.fullmatch(r"(.*\.xls[xm])#(.+)", typed, re.IGNORECASE):
        typed, worksheet = found.groups()
    # A problem written on Windows should open elsewhere too.
    return folder / Path(typed.replace("\\", "/")).expanduser(), worksheet


def open_tables(path: Path, worksheet: str | None = None) -> list[Table]:
    """Each way to read the file: one for each worksheet, or for each separator."""
    try:
        with path.open("rb") as file:
            start = file.read(len(_ZIP))
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}") from None
    if start == _ZIP:
        return read_workbook(path, worksheet)
    if start == _OLD_OFFICE:
        raise InputError(f"{path}: this is an old .xls workbook, or one with a password; save it as .xlsx or CSV")
    text = tidy(read_text(path))
    separators = [each for each in SEPARATORS if each in text] or [","]
    return [Table(str(path), partial(_rows, path, text, each), each) for each in separators]


def _rows(path: Path, text: str, separator: str) -> Iterator[Row]:
    padding = re.compile(rf'" +(?=[{separator}\n]|$)')  # After a closing quote, where the strict reader allows none.
    lines = (padding.sub('"', line[0]) for line in re.finditer(r".*\n|.+", text))
    number = 0
    try:
        # Only the strict reader notices a quote that is never closed, which would swallow the rows after it.
        for number, cells in enumerate(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True), 1):
            yield number, list(map(str.strip, cells))
    except csv.Error:
        raise InputError(
            f"{path}, row {number + 1}: a cell starts with a quote but does not end with one; "
            'put the whole cell in quotes, and write "" for a quote inside it'
        ) from None
