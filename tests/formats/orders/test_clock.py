import pytest

from routewarp.formats.orders.clock import duration, time_of_day


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        ("7:00", 420),
        ("07:00:30", 420.5),
        ("3:00 PM", 900),
        ("3:00:00\u202fp.m.", 900),
        ("12:15 AM", 15),
        ("12pm", 720),
        ("7h30", 450),
        ("25:00", 1500),
        ("0,291666667", 420),
        ("0", 0),
    ],
)
def test_times_of_day(text, minutes):
    assert time_of_day(text, None) == minutes


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("7", "hours or minutes"),
        ("0900", "hours or minutes"),
        ("7.30", "hours or minutes"),
        ("7:75", "not a time"),
        ("15:00 PM", "not a time"),
    ],
)
def test_unclear_times_are_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        time_of_day(text, None)


@pytest.mark.parametrize(
    ("text", "unit", "minutes"),
    [
        ("420", "minutes", 420),
        ("420 min", "minutes", 420),
        ("0.5", "minutes", 0.5),
        ("7.5", "hours", 450),
        ("27000", "seconds", 450),
        ("730", "hhmm", 450),
        ("073030", "hhmm", 450.5),
        ("30", "hhmm", 30),
        ("7:30", "seconds", 450),
    ],
)
def test_bare_numbers_on_request(text, unit, minutes):
    assert time_of_day(text, None, unit) == minutes


def test_durations():
    assert [duration(text, None) for text in ("10", "10 min", "0:10", "01:30:00")] == [10, 10, 10, 90]
    assert [duration(text, None, "seconds") for text in ("600", "10 min", "PT1H30M")] == [10, 10, 90]
    with pytest.raises(ValueError, match="minutes and seconds"):
        duration("10:00", None)
