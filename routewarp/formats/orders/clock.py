"""Times of day and durations, in minutes. Causes read on from the value, as in `numerals`."""

import re

from routewarp.formats.orders.numerals import amount

DAY = 24 * 60
MINUTES_IN = {"minutes": 1, "seconds": 1 / 60, "hours": 60}
UNITS = ("clock", *MINUTES_IN, "hhmm")  # Of a bare number in a window.
BEFORE_OPEN = "is before the opening time; write 3 in the afternoon as 15:00, and 1 in the next night as 25:00"
_CLOCK = re.compile(r"(\d{1,3})(?::([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?|h([0-5]\d)?)")
_TWELVE_HOUR = re.compile(r"(0?[1-9]|1[0-2])(?:[:.]([0-5]\d)(?::([0-5]\d))?)?\s*([ap])\.?\s?m\.?")
_PART_OF_DAY = re.compile(r"0[.,]\d+")
_DIGITS = re.compile(r"(\d\d?)([0-5]\d)|(\d\d?)([0-5]\d)([0-5]\d)")  # 830, 0830 or 083000
_ISO_DURATION = re.compile(r"p(?:(\d{1,9})d)?t(?=\d)(?:(\d{1,9})h)?(?:(\d{1,9})m)?(?:(\d{1,9}(?:\.\d+)?)s)?")
_UNIT = re.compile(r"min(ute)?s?\.?$", re.IGNORECASE)
_WHOLE_MINUTE = 0.01  # A day's fraction shown with six decimals is closer than this to its minute.


def is_clock(text: str) -> bool:
    return _clock(text.lower()) is not None or bool(_TWELVE_HOUR.fullmatch(text.lower()))


def time_of_day(text: str, mark: str | None, unit: str = "clock") -> float:
    """Minutes since midnight. A bare number is taken only where the user gave its unit, with the key `times`."""
    lower = text.lower()
    if (minutes := _clock(lower)) is not None:
        return minutes
    if found := _TWELVE_HOUR.fullmatch(lower):
        return _minutes(int(found[1]) % 12 + 12 * (found[4] == "p"), found[2], found[3])
    if unit in MINUTES_IN:
        return duration(text, mark, unit)
    if unit == "hhmm" and (found := _DIGITS.fullmatch(text.zfill(3))):
        return _minutes(int(found[1] or found[3]), found[2] or found[4], found[5])
    try:
        if amount(text, ".") == 0:
            return 0
    except ValueError:
        raise ValueError("is not a time such as 07:00, 3:30 PM or 2026-05-12 07:00") from None
    if unit == "hhmm":
        raise ValueError("is not hours and minutes, such as 0730")
    # An Excel time cell that has lost its format shows the fraction of the day.
    if _PART_OF_DAY.fullmatch(text):
        minutes = float(text.replace(",", ".")) * DAY
        if abs(minutes - round(minutes)) < _WHOLE_MINUTE:
            return round(minutes)
    raise ValueError(
        "could be hours or minutes; write a time such as 07:00, "
        "or say in the problem what the numbers are, with `times: minutes` (since midnight), hours, seconds or hhmm"
    )


def duration(text: str, mark: str | None, unit: str = "minutes") -> float:
    """Minutes, from `10 min`, `0:10`, `01:30:00`, `PT10M`, or a bare number of that unit."""
    minutes = _clock(text.lower())
    if minutes is None and (stated := _UNIT.search(text)):
        return amount(text[: stated.start()].rstrip(), mark)
    if minutes is None:
        return _in_minutes(amount(text, mark), unit)
    if text.count(":") == 1 and minutes >= 60:
        raise ValueError("could be hours and minutes, or minutes and seconds; write the number of minutes")
    return minutes


def _in_minutes(value: float, unit: str) -> float:
    return value if unit == "minutes" else round(value * MINUTES_IN[unit], 9)


def _clock(text: str) -> float | None:
    if found := _ISO_DURATION.fullmatch(text):
        return _minutes(24 * int(found[1] or 0) + int(found[2] or 0), found[3], found[4])
    found = _CLOCK.fullmatch(text)
    return _minutes(int(found[1]), found[2] or found[4], found[3]) if found else None


def _minutes(hours: int, minutes: str | None, seconds: str | None) -> float:
    return 60 * hours + int(minutes or 0) + float((seconds or "0").replace(",", ".")) / 60
