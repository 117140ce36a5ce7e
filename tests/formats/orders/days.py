"""A small day of orders that the tests write in many ways."""

import pytest

from routewarp.formats.orders import read_problem
from routewarp.model.errors import InputError

PROBLEM = """\
orders: orders.csv
travel: {speed_kmh: 40}
depot: {lat: 52.05, lon: 5.1, open: 07:00, close: 17:00}
fleet:
  capacity: {size: 5, weight: 12000}
products:
  skip: {size: 5/3, weight: 1100, service: 10}
"""
ORDERS = """\
id,name,lat,lon,open,close,service,delivery_weight,pickup_skip
007,Café,52.09,5.125,07:00,09:00,7.5,1200,0
NO,Farm,52.02,5.23,13:30,15:00,0,35.25,3
"""


def write(folder, orders=ORDERS, problem=PROBLEM, **files):
    for name, content in {"orders.csv": orders, "problem.yaml": problem, **files}.items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / "problem.yaml"


def read(folder, orders=ORDERS, problem=PROBLEM, **files):
    return read_problem(write(folder, orders, problem, **files))


def refusal(folder, orders=ORDERS, problem=PROBLEM, **files):
    """The message, with paths from the folder."""
    with pytest.raises(InputError) as caught:
        read(folder, orders, problem, **files)
    return str(caught.value).replace(str(folder / "_")[:-1], "")


def assert_is_the_day(problem):
    assert problem.ids == ("depot", "007", "NO")
    assert problem.coordinates.tolist() == [[52.05, 5.1], [52.09, 5.125], [52.02, 5.23]]
    assert problem.windows.tolist() == [[420, 1020], [420, 540], [810, 900]]
    assert problem.service.tolist() == [0, 7.5, 30]
    assert problem.capacity.tolist() == [5, 12000]
    assert problem.delivery.tolist() == [[0, 0], [0, 1200], [0, 35.25]]
    assert problem.pickup.tolist() == [[0, 0], [0, 0], [5, 3300]]
    assert "Café" in problem.details[1].values()
