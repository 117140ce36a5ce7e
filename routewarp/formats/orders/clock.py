"""Times of day and durations, in minutes. Causes read on from the value, as in `numerals`."""

import re

from routewarp.formats.orders.numerals import amount

DAY = 24 * 60
BEFORE_OPEN = "is before the opening time; write 3 in the afternoon as 15:00, and 1 in the next night as 25:00"
_CLOCK = re.compile(r"(\d{1,3})(?::([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?|h([0-5]\d)?)")
_TWELVE_HOUR = re.compile(r"(0?[1-9]|1[0-2])(?:[:.]([0-5]\d)(?::([0-5]\d))?)?\s*([ap])\.?\s?m\.?")
_PART_OF_DAY = re.compile(r"0[.,]\d+")
_DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{2,4}")
_UNIT = re.compile(r"\s*min(ute)?s?\.?$", re.IGNORECASE)
_WHOLE_MINUTE = 0.01  # A day's fraction shown with six decimals is closer than this to its minute.


def time_of_day(text: str, mark: str | None, in_minutes: bool) -> float:
    """Minutes since midnight. A bare number is taken as such only where the user said `times: minutes`."""
    lower = text.lower()
    if (minutes := _clock(lower)) is not None:
        return minutes
    if found := _TWELVE_HOUR.fullmatch(lower):
        return _minutes(int(found[1]) % 12 + 12 * (found[4] == "p"), found[2], found[3])
    if _DATE.match(text):
        raise ValueError("has a date; give only the time of day, such as 07:00")
    try:
        value = amount(text, mark if in_minutes else ".")
    except ValueError:
        if in_minutes:
            raise
        raise ValueError("is not a time of day such as 07:00, 15:30 or 3:30 PM") from None
    if in_minutes or value == 0:
        return value
    # An Excel time cell that has lost its format shows the fraction of the day.
    if _PART_OF_DAY.fullmatch(text):
        minutes = float(text.replace(",", ".")) * DAY
        if abs(minutes - round(minutes)) < _WHOLE_MINUTE:
            return round(minutes)
    raise ValueError(
        "could be hours or minutes; write a time such as 07:00, "
        "or put `times: minutes` in the problem if numbers are minutes since midnight"
    )


def duration(text: str, mark: str | None) -> float:
    """Minutes, from `10`, `10 min`, `0:10` or `01:30:00`."""
    minutes = _clock(text)
    if minutes is None:
        return amount(text[: unit.start()] if (unit := _UNIT.search(text)) else text, mark)
    if text.count(":") == 1 and minutes >= 60:
        raise ValueError("could be hours and minutes, or minutes and seconds; write the number of minutes")
    return minutes


def _clock(text: str) -> float | None:
    found = _CLOCK.fullmatch(text)
    return _minutes(int(found[1]), found[2] or found[4], found[3]) if found else None


def _minutes(hours: int, minutes: str | None, seconds: str | None) -> float:
    return 60 * hours + int(minutes or 0) + float((seconds or "0").replace(",", ".")) / 60
