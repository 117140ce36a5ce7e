import pytest

from routewarp.model.errors import InputWarning
from tests.formats.orders.days import read

NEAR = ["52.1,5.1", "52.0,5.3", "51.9,4.9"]


def day(*places):
    return "id,lat,lon,delivery_size\n" + "".join(f"A{row},{place},1\n" for row, place in enumerate(places, 2))


@pytest.mark.parametrize(
    ("places", "message"),
    [
        ([*NEAR, "5.2,52.1"], r"row 5: order A5 is [\d,]+ km from the rest; are lat and lon swapped"),
        ([*NEAR, "0,0"], "row 5: order A5 is at 0,0"),
        ([*NEAR, "40.4,-3.7"], "row 5: order A5 is .* check its coordinates"),
        (["5.2,52.1"], "order A2 .* swapped"),
        (["5.1,52.1", "5.3,52.0", "4.9,51.9"], "^the depot .* swapped"),
    ],
)
def test_the_stray_is_named_and_no_other(tmp_path, places, message):
    with pytest.warns(InputWarning, match=message) as caught:
        read(tmp_path, day(*places))
    assert len(str(caught[0].message).splitlines()) == 1


def test_a_geocoder_that_mostly_failed_does_not_blame_the_good_orders(tmp_path):
    with pytest.warns(InputWarning) as caught:
        read(tmp_path, day("52.1,5.1", "0,0", "0,0", "0,0"))
    assert ["0,0" in line for line in str(caught[0].message).splitlines()] == [True] * 3


def test_a_wide_region_has_no_strays(tmp_path):
    assert read(tmp_path, day("53.2,6.6", "50.8,5.7", "51.4,3.6", "48.9,2.3")).num_customers == 4
