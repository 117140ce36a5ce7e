import pytest

from routewarp.formats.orders.cells import Number
from routewarp.formats.orders.numerals import decimal_mark, degrees, number


@pytest.mark.parametrize(
    ("text", "mark", "value"),
    [
        ("12,5", None, 12.5),
        ("0,125", None, 0.125),
        ("1,200", ".", 1200),
        ("1,200", ",", 1.2),
        ("1.200", ",", 1200),
        (Number("1.125"), ",", 1.125),
        ("1.234.567", None, 1234567),
        ("1.234,5", None, 1234.5),
        ("1,234.5", None, 1234.5),
        ("1\u202f234,5", None, 1234.5),
        ("1'234.5", None, 1234.5),
        ("1,2E+03", None, 1200),
        ("\u22123", None, -3),
        ("\uff11\uff0e\uff15", None, 1.5),
        ("5/3", None, 5 / 3),
        ("1 1/2", None, 1.5),
    ],
)
def test_numbers_as_people_write_them(text, mark, value):
    assert number(text, mark) == value


@pytest.mark.parametrize("text", ["1,200", "1.200", "nan", "inf", "1e999", "1/0", "1_000", "12 kg", "1,2,3", "1 2"])
def test_what_is_unclear_is_refused(text):
    with pytest.raises(ValueError, match=r"number|thousands"):
        number(text, None)


@pytest.mark.parametrize(
    ("cells", "mark"), [(["1,200", "3,5"], ","), (["1,200", "7"], None), (["1.5", "2,5"], None), (["1.000.000"], ",")]
)
def test_the_decimal_mark_needs_proof(cells, mark):
    assert decimal_mark(cells) == mark


def test_degrees_have_no_thousands():
    assert degrees("52,125", 90) == degrees("52.125°", 90) == 52.125
