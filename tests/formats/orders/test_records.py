from datetime import time
from fractions import Fraction

import numpy as np
import pytest

from routewarp.formats.orders import from_orders
from routewarp.model.errors import InputError
from tests.formats.orders.days import assert_is_the_day, write

KEYS = {
    "travel": {"speed_kmh": 40},
    "depot": {"lat": 52.05, "lon": 5.1, "open": time(7), "close": "17:00"},
    "fleet": {"capacity": {"size": 5, "weight": 12000}, "reloads": False},
    "products": {"skip": {"size": Fraction(5, 3), "weight": 1100, "service": 10}},
}
FIRST = {"id": "007", "name": "Café", "lat": 52.09, "lon": 5.125, "open": time(7), "close": "9:00", "service": 7.5}
SECOND = {"id": "NO", "lat": 52.02, "lon": np.float64(5.23), "open": "13:30", "close": time(15), "service": np.nan}
RECORDS = [FIRST | {"delivery_weight": 1200}, SECOND | {"delivery_weight": 35.25, "pickup_skip": np.int64(3)}]


def test_a_list_of_dicts():
    assert_is_the_day(from_orders(RECORDS, **KEYS))


def test_a_data_frame_with_ids_in_its_index():
    pandas = pytest.importorskip("pandas")
    assert_is_the_day(from_orders(pandas.DataFrame(RECORDS).convert_dtypes().set_index("id"), **KEYS))


def test_a_path(tmp_path):
    assert_is_the_day(from_orders(write(tmp_path).with_name("orders.csv"), **KEYS))


def test_a_float_is_never_taken_for_thousands():
    assert from_orders([FIRST | {"delivery_weight": 1.125}], **KEYS).delivery[1, 1] == 1.125


def test_no_orders():
    assert from_orders([], **KEYS).num_customers == 0


def test_faults_name_the_row_and_the_key():
    with pytest.raises(InputError, match=r"(?s)splt: unknown key.*orders, row 2, column lat: 'north'"):
        from_orders([FIRST, SECOND | {"lat": "north"}], splt=False, **KEYS)
    with pytest.raises(InputError, match="a list of dicts"):
        from_orders([["A", 52, 5]], **KEYS)
