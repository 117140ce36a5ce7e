"""Everything that asks OSRM, against the real server."""

import json
import random
import re
from itertools import pairwise
from urllib.request import urlopen

import numpy as np
import pytest
import vroom
from click.testing import CliRunner
from openrouteservice.convert import decode_polyline

import routewarp as rw
from routewarp.cli import main
from routewarp.formats.orders import osrm_http
from routewarp.formats.orders.osrm_server import Server
from routewarp.model.geometry import great_circle
from tests.formats.vroom.judging import comparable
from tests.streets import ISLAND, SIDE, at, is_on_a_street, routed

pytestmark = pytest.mark.filterwarnings("error::routewarp.InputWarning")
DEPOT = at(10.5, 10)


def addresses(count, seed=1):
    """Each in the middle of a block's side."""
    blocks = random.Random(seed).sample(range((SIDE - 1) * SIDE), count)
    return [at(block // SIDE + 0.5, block % SIDE) for block in blocks]


def day(url, places, **keys):
    orders = [{"id": f"A{n}", "lon": lon, "lat": lat, "delivery": 1} for n, (lon, lat) in enumerate(places, 1)]
    keys = {"fleet": {"capacity": 999}, "travel": {"osrm": url, "cache_days": 0}} | keys
    return rw.from_orders(orders, depot={"lon": DEPOT[0], "lat": DEPOT[1]}, **keys)


def kilometres(line):
    points = np.array(line)[:, ::-1]
    return great_circle(points[:-1], points[1:]).sum()


def command(url, asked, *flags):
    host, port = url.removeprefix("http://").split(":")
    result = CliRunner().invoke(main, ["vroom", "-a", host, "-p", port, "-t", "1", *flags, json.dumps(asked)])
    answer = json.loads(result.stdout)
    assert result.exit_code == answer["code"]
    return answer


def request(places):
    jobs = [{"id": number, "location": place} for number, place in enumerate(places)]
    steps = [{"type": "job", "id": job["id"]} for job in jobs]
    return {"vehicles": [{"id": 1, "start": DEPOT, "end": DEPOT, "steps": steps}], "jobs": jobs}


def test_tiles_hold_the_times_of_the_route_service(osrm):
    places = [DEPOT, *addresses(130)]
    problem = day(osrm, places[1:])
    assert not np.array_equal(problem.distances, problem.distances.T)
    for a, b in (0, 5), (5, 0), (7, 120), (120, 7), (110, 130):
        with urlopen("{}/route/v1/car/{},{};{},{}".format(osrm, *places[a], *places[b])) as reply:
            assert problem.durations[a, b] * 60 == pytest.approx(json.load(reply)["routes"][0]["duration"], abs=0.2)


def test_orders_on_an_island_are_named_and_moved_alike_in_any_tile(osrm):
    problems = []
    for others in 0, 99:  # with 99, the island's orders have a tile to themselves
        with pytest.warns(rw.InputWarning, match=rf"far from A{others + 1} \(0.6 km\), A{others + 2} \(0.6 km\);"):
            problems.append(day(osrm, [*addresses(others), at(*ISLAND[0]), at(*ISLAND[2])]))
    one, other = (problem.durations[np.ix_([0, -2, -1], [0, -2, -1])] for problem in problems)
    np.testing.assert_array_equal(one, other)


def test_an_order_beyond_the_servers_radius_is_named(osrm, town):
    with routed(town, "--default-radius", "100") as url, pytest.raises(rw.InputError, match=r"NoSegment \(for A121\)"):
        day(url, [*addresses(120), at(60, 5)])


def test_a_url_that_is_too_long_is_halved_and_not_retried(osrm, town, monkeypatch):
    monkeypatch.setattr(osrm_http, "sleep", lambda _: pytest.fail("it waited to ask again"))
    places, points = addresses(110), np.array(addresses(150))[:, ::-1]
    with routed(town, "--max-header-size", "1500") as url:
        np.testing.assert_array_equal(day(url, places).durations, day(osrm, places).durations)
        halved, whole = (Server(each, cache_days=0).line_through(points)[:, ::-1] for each in (url, osrm))
    assert kilometres(halved) == pytest.approx(kilometres(whole), rel=0.01)


def test_two_profiles_of_one_server_get_a_warning(osrm):
    bikes = {"name": "bike", "capacity": 1, "travel": {"osrm": osrm, "profile": "bike", "cache_days": 0}}
    with pytest.warns(rw.InputWarning, match="each needs a server of its own"):
        day(osrm, addresses(3), fleet=[{"name": "van", "capacity": 5}, bikes])


def test_maps_follow_the_streets(osrm, tmp_path):
    plan = rw.Plan(day(osrm, addresses(260)).replace(name="Town"), [range(1, 251), range(251, 261)])
    for name in "plan.geojson", "plan.html", "plan.png":
        rw.write(tmp_path / name, plan)
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    lines = [each["geometry"]["coordinates"] for each in features if each["properties"]["kind"] == "route"]
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    drawn = json.loads(re.search(r'<script id="plan"[^>]*>(.*?)</script>', page)[1])["streets"]
    for line, steps, stops in zip(lines, drawn, plan.schedule, strict=True):
        assert all(is_on_a_street(*stretch) for stretch in pairwise(line))
        assert kilometres(line) == pytest.approx(stops[-1].distance, rel=0.01)
        assert np.hypot(*steps)[1:].sum() / 1000 == pytest.approx(stops[-1].distance, rel=0.01)


def test_geometry_and_times_are_those_that_vroom_gets_from_the_server(osrm, tmp_path):
    asked = request(addresses(9))
    ours = command(osrm, asked, "-c", "-g")
    (tmp_path / "request.json").write_text(json.dumps(asked))
    given = vroom.Input(servers={"car": osrm.removeprefix("http://")})
    given._from_json((tmp_path / "request.json").read_text(), True)
    given._geometry = True
    assert comparable(ours) == comparable(given.check(1).to_dict())
    line = decode_polyline(ours["routes"][0]["geometry"])["coordinates"]
    assert line[0] == line[-1] == DEPOT
    assert all(is_on_a_street(*stretch) for stretch in pairwise(line))


def test_latitude_before_longitude_is_a_routing_error_that_names_the_job(osrm):
    answer = command(osrm, request([at(3, 3), at(4, 4)[::-1]]), "-c")
    assert answer["code"] == 3
    assert "no road within 35 km of jobs[1].location [52.008, 5.012]" in answer["error"]


def test_the_other_commands_take_a_request(osrm, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: tmp_path / "cache")
    asked = request(addresses(6))
    cost = command(osrm, asked, "-c")["summary"]["cost"]
    del asked["vehicles"][0]["steps"]
    (tmp_path / "day.json").write_text(json.dumps(asked))
    (tmp_path / "plan.sol").write_text("Route #1: 1 2 3 4 5 6\n")
    assert "none was given for it with --osrm" in CliRunner().invoke(main, ["check", "day.json", "plan.sol"]).stderr
    result = CliRunner().invoke(main, ["report", "day.json", "plan.sol", "--osrm", osrm, "--out", "map.geojson"])
    assert result.exit_code == 0
    assert f"{cost:,.2f}" in result.stdout
    line = json.loads((tmp_path / "map.geojson").read_text())["features"][1]["geometry"]["coordinates"]
    assert all(is_on_a_street(*stretch) for stretch in pairwise(line))
