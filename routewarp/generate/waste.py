"""Days of container work, as a YAML problem and an order sheet.

The trucks, containers, service times and depot hours are those of den Hertog's thesis, section 4. Its orders are
private, so the places, windows and mix of orders here are made up.
"""

import math
from dataclasses import dataclass

import numpy as np

from routewarp.generate.draws import start_drawing
from routewarp.model.geometry import EARTH_RADIUS_KM


@dataclass(frozen=True)
class Truck:
    capacity: str  # as YAML
    products: dict[str, str]  # each one's size and weight, as YAML
    columns: tuple[str, ...]
    orders: dict[tuple[int, ...], float]  # containers in each column, and how often that is ordered
    orders_a_day: int  # about what one truck manages


TRUCKS = {
    "skip-truck": Truck(
        capacity="size: 5, weight: 12000",
        products={
            "empty_6": "size: 1, weight: 900",
            "empty_10": "size: 5/3, weight: 1100",
            "full": "size: 5, weight: 12000",
        },
        columns=("delivery_empty_6", "delivery_empty_10", "pickup_full"),
        orders={(1, 0, 0): 0.2, (2, 0, 0): 0.05, (0, 1, 0): 0.15, (0, 0, 1): 0.3, (1, 0, 1): 0.18, (0, 1, 1): 0.12},
        orders_a_day=7,
    ),
    "boom-truck": Truck(
        capacity="size: 6, weight: 15000",
        products={
            "bag": "size: 1/2, weight: 1500",
            "empty": "size: 1/3, weight: 300",
            "full": "size: 1, weight: 3000",
        },
        columns=("delivery_bag", "delivery_empty", "pickup_full"),
        orders={(1, 0, 0): 0.2, (2, 0, 0): 0.1, (0, 1, 0): 0.25, (0, 0, 1): 0.25, (0, 1, 1): 0.15, (1, 0, 1): 0.05},
        orders_a_day=12,
    ),
}
DEPOT = (52.2, 6.0)
RADIUS_KM = 20  # half an hour's drive, so that a truck can reach any order within any of the windows
WINDOWS = {"07:00,15:00": 0.5, "07:00,11:00": 0.2, "11:00,15:00": 0.2, "08:00,10:00": 0.05, "12:00,14:00": 0.05}

PROBLEM = """\
# Made by: routewarp generate {kind} --customers {customers} --seed {seed}
name: {kind}-{customers}
objective: travel-time
orders: orders.csv
travel: {{speed_kmh: 40}}
depot: {{lat: {lat}, lon: {lon}, open: "07:00", close: "15:00", loading: 15, unloading: 15}}
fleet:
  vehicles: {vehicles}
  extra_vehicle_cost: 120  # minutes of travel, for each truck beyond those
  reloads: true
  capacity: {{{capacity}}}
products:
"""


def waste_day(kind: str, customers: int, seed: int = 1) -> tuple[str, str]:
    """The text of problem.yaml and of orders.csv for a `skip-truck` or `boom-truck` day."""
    truck, draw = TRUCKS[kind], start_drawing(customers, seed)
    vehicles = max(1, math.ceil(customers / truck.orders_a_day))
    problem = PROBLEM.format(
        kind=kind,
        customers=customers,
        seed=seed,
        lat=DEPOT[0],
        lon=DEPOT[1],
        vehicles=vehicles,
        capacity=truck.capacity,
    )
    problem += "".join(f"  {name}: {{{takes}, service: 10}}\n" for name, takes in truck.products.items())

    places = _places(draw, customers).tolist()
    windows = draw.choice(list(WINDOWS), customers, p=list(WINDOWS.values()))
    mixes = [",".join(map(str, containers)) for containers in truck.orders]
    orders = draw.choice(mixes, customers, p=list(truck.orders.values()))
    rows = [",".join(("id,lat,lon,open,close", *truck.columns))]
    for number, ((lat, lon), window, order) in enumerate(zip(places, windows, orders, strict=True), 1):
        rows.append(f"W{number:03d},{lat:.5f},{lon:.5f},{window},{order}")
    return problem, "\n".join([*rows, ""])


def _places(draw: np.random.RandomState, customers: int) -> np.ndarray:
    """Latitudes and longitudes in a disc around the depot, denser near its centre."""
    degrees = np.degrees(draw.uniform(0.05, 1, customers) * RADIUS_KM / EARTH_RADIUS_KM)
    bearing = draw.uniform(0, 2 * np.pi, customers)
    north, east = degrees * np.cos(bearing), degrees * np.sin(bearing) / math.cos(math.radians(DEPOT[0]))
    return np.column_stack([DEPOT[0] + north, DEPOT[1] + east])
