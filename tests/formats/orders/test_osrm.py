import json
import math
import os
import threading

import numpy as np
import platformdirs
import pytest

from routewarp.formats.orders import from_orders, osrm_http
from routewarp.model.errors import InputError, InputWarning
from routewarp.model.plan import Plan
from routewarp.report import write
from tests.formats.orders.stand_in import SILENCE, StandIn, seconds


@pytest.fixture
def pauses(monkeypatch):
    taken = []
    monkeypatch.setattr(osrm_http, "sleep", taken.append)
    return taken


@pytest.fixture
def server(tmp_path, monkeypatch, pauses):
    monkeypatch.setattr(platformdirs, "user_cache_path", lambda *_, **__: tmp_path / "cache")
    monkeypatch.setenv("no_proxy", "*")
    with StandIn() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.closing.set()
        server.shutdown()


def place(number):
    return round(5 + number / 1000, 3), round(52 + number % 7 / 100, 2)


def day(server, numbers=(1, 2, 3), **travel):
    orders = [{"id": f"A{row}", "lon": place(n)[0], "lat": place(n)[1], "delivery": 1} for row, n in enumerate(numbers)]
    travel = {"osrm": server.url} | travel
    return from_orders(orders, depot={"lat": 52, "lon": 5}, fleet={"capacity": 9}, travel=travel)


def assert_has_the_servers_roads(problem, numbers=(1, 2, 3)):
    expected = np.array([[seconds(place(a), place(b)) for b in (0, *numbers)] for a in (0, *numbers)])
    np.testing.assert_allclose(problem.durations, expected / 60)
    np.testing.assert_allclose(problem.distances, expected / 100)


def test_longitude_comes_first_and_units_are_converted(server):
    assert_has_the_servers_roads(day(server, profile="truck"))
    assert server.requests[0].startswith("/table/v1/truck/5.000000,52.000000;5.001000,52.010000;")


def test_tiles_fit_the_default_limit_and_a_place_is_asked_once(server):
    numbers = [*range(1, 101), 5, 0]
    assert_has_the_servers_roads(day(server, numbers), numbers)
    assert len(server.requests) == 4


def test_tiles_shrink_to_a_lower_limit(server):
    server.max_table_size = 4
    server.script = [(414, "too long", {})]
    assert_has_the_servers_roads(day(server, range(1, 11)), range(1, 11))


def test_null_is_no_road(server):
    server.island = place(2)
    problem = day(server)
    assert problem.arc_cost(1, 2) == problem.distance(0, 2) == math.inf
    assert problem.arc_cost(2, 1) < math.inf


def test_an_order_far_from_any_road_is_named_from_the_cache_too(server):
    server.metres_from_road = {place(2): 8200}
    for _ in range(2):
        with pytest.warns(InputWarning, match=r"far from A1 \(8.2 km\);"):
            day(server)


def test_answers_are_cached_until_they_are_old_or_damaged(server, tmp_path):
    day(server)
    assert_has_the_servers_roads(day(server))
    assert len(server.requests) == 1
    (tile,) = tmp_path.rglob("*.npy")
    for asked, spoil in enumerate([lambda: os.utime(tile, (0, 0)), lambda: tile.write_bytes(b"torn")], 2):
        spoil()
        assert_has_the_servers_roads(day(server))
        assert len(server.requests) == asked
    day(server, cache_days=0)
    day(server, profile="bike")
    assert len(server.requests) == 5


def test_a_cache_that_cannot_be_written_costs_only_a_warning(server, tmp_path):
    (tmp_path / "cache").write_text("a file in the way")
    with pytest.warns(InputWarning, match="not cached"):
        assert_has_the_servers_roads(day(server))


def test_passing_trouble_is_retried(server, pauses):
    server.script = [(503, "", {}), (429, "", {"Retry-After": "7"}), (429, "", {"Retry-After": "9999"})]
    assert_has_the_servers_roads(day(server))
    assert pauses == [0.5, 7, 30]


def test_retries_end_and_a_key_stays_out_of_the_message(server, pauses):
    server.script = [SILENCE] * 9
    with pytest.raises(InputError, match=r"failed 4 times \(timed out\)") as caught:
        day(server, osrm=f"{server.url}/?key=hush", timeout_seconds=0.05)
    assert len(pauses) == 3
    assert server.requests[0].endswith("&key=hush")
    assert "hush" not in str(caught.value)


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (
            (400, {"code": "NoSegment", "message": "coordinate 2"}, {}),
            r"NoSegment \(for A1\): a place is near no",
        ),
        ((400, {"code": "InvalidQuery"}, {}), "InvalidQuery"),
        ((404, "<html>", {}), "HTTP 404, but not as OSRM does"),
        ((200, {"code": "Ok", "durations": [[0]], "distances": [[0]]}, {}), "lacks the durations and distances"),
        ((302, "", {"Location": "/elsewhere"}), "redirects to '/elsewhere'"),
    ],
)
def test_a_refusal_is_reported_and_neither_retried_nor_cached(server, reply, message):
    server.script = [reply]
    with pytest.raises(InputError, match=message):
        day(server)
    assert len(server.requests) == 1
    assert_has_the_servers_roads(day(server))


def test_a_map_has_straight_lines_if_the_server_gives_no_routes(server, tmp_path):
    with pytest.warns(InputWarning, match="InvalidUrl.*straight lines"):
        write(tmp_path / "plan.geojson", Plan(day(server), [[1, 2], [3]]))
    assert len(json.loads((tmp_path / "plan.geojson").read_text())["features"][1]["geometry"]["coordinates"]) == 4
    assert len(server.requests) == 2


def test_a_line_is_cached_and_asked_of_the_profile_in_the_address(server):
    streets, line = day(server, osrm=f"{server.url}/table/v1/van?key=k").streets, [[5, 52], [5.1, 52], [5.1, 52.2]]
    server.script = [(200, {"code": "Ok", "routes": [{"geometry": {"coordinates": line}}]}, {})]
    for _ in range(2):
        assert streets.line_through(np.array([[52, 5], [52.2, 5.1]]))[:, ::-1].tolist() == line
    assert server.requests[-1].startswith("/route/v1/van/5.000000,52.000000;5.100000,52.200000?")
    assert server.requests[-1].endswith("&key=k")
    assert len(server.requests) == 2


def test_nothing_is_asked_while_the_input_has_faults(server):
    with pytest.raises(InputError, match="is not a server's address"):
        day(server, osrm=server.url.removeprefix("http://"))
    with pytest.raises(InputError, match="speed_kmh: this would have no effect"):
        day(server, speed_kmh=40)
    assert server.requests == []
