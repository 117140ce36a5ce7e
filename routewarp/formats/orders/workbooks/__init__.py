"""The worksheets of an .xlsx, .ods or .xls workbook as tables."""

from functools import partial

from routewarp.formats.orders.cells import plain
from routewarp.formats.orders.faults import suggestion
from routewarp.formats.orders.table import Table
from routewarp.formats.text import naming
from routewarp.model.errors import InputError

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OFFICE))


def read_workbook(data: bytes, source: str, worksheet: str | None) -> list[Table]:
    """The named worksheet, or else all that are visible."""
    from routewarp.formats.orders.workbooks import ods, xls, xlsx
    from routewarp.formats.orders.workbooks.archive import Archive

    choose = partial(_choose, worksheet)
    with naming(source):
        try:
            if data.startswith(_OLD_OFFICE):
                titles, sheets = xls.read(data, choose)
            else:
                archive = Archive(data)
                titles, sheets = (ods if ods.CONTENT in archive else xlsx).read(archive, choose)
        except ImportError:
            raise InputError('reading a workbook needs the xlsx extra: pip install ".[xlsx]"') from None
        except (InputError, KeyboardInterrupt, MemoryError):
            raise
        except BaseException as error:  # A damaged file raises anything, down to a panic of Rust's.
            raise InputError(
                f"not a readable .xlsx, .ods or .xls workbook ({error}); save it again, with no password, or as CSV"
            ) from None
        return [sheet.table(f"{source}#{sheet.title}" if len(titles) > 1 else source) for sheet in sheets]


def _choose(wanted: str | None, visible: dict[str, bool]) -> list[str]:
    if not visible:
        raise InputError("it has no worksheet")
    if wanted is None:
        return [title for title in visible if visible[title]] or list(visible)
    if titles := [title for title in visible if plain(title) == plain(wanted)]:
        return titles
    raise InputError(f"it has no worksheet {wanted!r}; {suggestion(wanted, visible)}")
