import pytest

from routewarp.formats.orders import read_problem
from routewarp.model.errors import InputError
from tests.formats.orders.days import PROBLEM, read, refusal, write

BATCHES = """\
id,lat,lon,close,service,delivery_skip,pickup_weight,note
A,52.1,5.1,12:00,5,3,,gate
B,52.2,5.1,,,,40,
A,,,,5,2,70,dog
"""
SPLIT = PROBLEM + "split: true\n"


def test_rows_with_one_id_are_the_batches_of_one_customer(tmp_path):
    problem = read(tmp_path, BATCHES, SPLIT)
    assert problem.ids == ("depot", "A", "B")
    assert problem.batches.customer.tolist() == [1, 1, 2]
    assert problem.batches.delivery[:, 1].tolist() == [3300, 2200, 0]
    assert problem.batches.pickup[:, 1].tolist() == [0, 70, 40]
    assert problem.service.tolist() == [0, 5 + 5 * 10, 0]
    assert problem.details[1] == {"note": "gate; dog", "delivery_skip": "5"}


def test_batches_must_agree_on_their_stop(tmp_path):
    message = refusal(tmp_path, BATCHES.replace("A,,,,", "A,,,13:00,"), SPLIT)
    assert message.startswith("orders.csv, row 4, column close: '13:00' differs from an earlier row")


def test_a_rule_cuts_orders_but_never_a_users_batches(tmp_path):
    text = PROBLEM.partition("products")[0] + "split: 50/x"
    problem = read(tmp_path, "id,lat,lon,delivery_size\nA,52,5,6\n", text)
    assert problem.batches.delivery[:, 0].tolist() == [2.5, 2.5, 1]
    path = write(tmp_path, "id,lat,lon,delivery_size\nA,52,5,6\n", text.replace("50/x", "true"))
    with pytest.raises(InputError, match="already come in batches"):
        read_problem(path, split="50/x")


def test_the_depot_is_no_order(tmp_path):
    assert "'Depot' is the depot's id" in refusal(tmp_path, "id,lat,lon\nDepot,52,5\n")
