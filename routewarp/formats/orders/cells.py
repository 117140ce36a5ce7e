"""Values of any origin as the text that a person would see, and names as they are compared."""

import re
import unicodedata
from datetime import datetime, time, timedelta
from numbers import Integral, Real

from routewarp.formats.text import tidy

# Excel counts days from here, so a time cell of 24:00 or more arrives with a date in 1900.
_EXCEL_DAY_ZERO = datetime(1899, 12, 31)
_MISSING = ("NoneType", "NAType", "NaTType")  # By name, so that pandas is never imported.


class Number(str):
    """The text of a value that was a number already: its point is a decimal point, whatever the locale."""


class Midnight(str):
    """The date of a value that was a date and a time already, which is either that day or its first moment."""


def as_text(value: object) -> str:
    """What a workbook's cell or a Python value shows; a missing value is empty."""
    if isinstance(value, str):
        return tidy(value).strip()
    if type(value) is float and value == value:  # The tests below are slow, and most cells of a workbook are floats.
        return Number(repr(value).removesuffix(".0"))
    if type(value).__name__ in _MISSING or value != value:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Integral):
        return Number(value)
    if isinstance(value, Real):
        return as_text(float(value))
    if isinstance(value, datetime) and value.year not in (1899, 1900):
        text = value.isoformat(" ")
        return Midnight(text.partition(" ")[0]) if text.endswith(" 00:00:00") else text
    if isinstance(value, datetime):
        since = value.replace(tzinfo=None) - _EXCEL_DAY_ZERO
        value = since if since.days >= 0 else value.time()
    if isinstance(value, time):
        value = timedelta(hours=value.hour, minutes=value.minute, seconds=value.second + value.microsecond / 1e6)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return Number(value) if type(value).__name__ == "Decimal" else str(value).strip()


def plain(name: str) -> str:
    """`Delivery Weight`, `delivery-weight` and `DELIVERY_WEIGHT` are one name."""
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", name).casefold()).strip("_")
