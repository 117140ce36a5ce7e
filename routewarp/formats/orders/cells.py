"""Values of any origin as the text that a person would see, and names as they are compared."""

import re
import unicodedata
from datetime import datetime, time, timedelta
from numbers import Integral, Real

# Excel counts days from here, as openpyxl reads them, so a time cell of 24:00 or more arrives with a date in 1900.
_EXCEL_DAY_ZERO = datetime(1899, 12, 31)
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff]")
_MISSING = ("NoneType", "NAType", "NaTType")  # By name, so that pandas is never imported.


class Number(str):
    """The text of a value that was a number already: its point is a decimal point, whatever the locale."""


def as_text(value: object) -> str:
    """What a workbook's cell or a Python value shows; a missing value is empty."""
    if isinstance(value, str):
        return tidy(value).strip()
    if type(value).__name__ in _MISSING or value != value:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Integral):
        return Number(value)
    if isinstance(value, Real):
        return Number(repr(float(value)).removesuffix(".0"))
    if isinstance(value, datetime) and value.year > 1900:
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, datetime):
        value = value - _EXCEL_DAY_ZERO
    if isinstance(value, time):
        value = timedelta(hours=value.hour, minutes=value.minute, seconds=value.second + value.microsecond / 1e6)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return Number(value) if type(value).__name__ == "Decimal" else str(value).strip()


def tidy(text: str) -> str:
    """Without the invisible characters that come along when text is pasted from the web."""
    return text if text.isascii() else _INVISIBLE.sub("", text).replace("\u00a0", " ")


def plain(name: str) -> str:
    """`Delivery Weight`, `delivery-weight` and `DELIVERY_WEIGHT` are one name."""
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", name).casefold()).strip("_")
