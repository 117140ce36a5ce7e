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
    assert time_of_day(text, None, in_minutes=False) == minutes


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("7", "hours or minutes"),
        ("0900", "hours or minutes"),
        ("7.30", "hours or minutes"),
        ("7:75", "not a time"),
        ("15:00 PM", "not a time"),
        ("2026-01-02 07:00", "has a date"),
    ],
)
def test_unclear_times_are_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        time_of_day(text, None, in_minutes=False)


def test_numbers_are_minutes_on_request():
    assert time_of_day("420", None, in_minutes=True) == 420
    assert time_of_day("0.5", None, in_minutes=True) == 0.5


def test_durations():
    assert [duration(text, None) for text in ("10", "10 min", "0:10", "01:30:00")] == [10, 10, 10, 90]
    with pytest.raises(ValueError, match="minutes and seconds"):
        duration("10:00", None)
