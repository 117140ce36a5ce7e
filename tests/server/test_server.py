import gzip
import json
import random
from concurrent.futures import ThreadPoolExecutor

import openrouteservice
import psutil
import pytest
from click.testing import CliRunner
from openrouteservice import optimization
from openrouteservice.convert import decode_polyline

from routewarp.cli import main
from tests.formats.vroom.judging import Maker, comparable, vrooms, with_routes
from tests.server.serving import reply_on, serving, wait_until
from tests.streets import at

SMALL = {
    "vehicles": [{"id": 1, "start_index": 0, "end_index": 0}],
    "jobs": [{"id": 2**64 - 1, "location_index": 1}],
    "matrix": [[0, 100], [150, 0]],
}


@pytest.fixture(scope="module")
def server():
    with serving("--workers", "1", "--max-waiting", "3", "--max-megabytes", "4", "--max-seconds", "9999") as served:
        yield served


def endless():
    """Its search would outlast the tests' patience."""
    rng = random.Random(1)
    matrix = [[rng.randrange(1, 99) for _ in range(200)] for _ in range(200)]
    jobs = [{"id": number, "location_index": number % 200} for number in range(1000)]
    return SMALL | {"jobs": jobs, "matrix": matrix, "options": {"l": 9999}}


def searching(server):
    (worker,) = server.workers
    before, connection = worker.cpu_times().user, server.send(endless())
    wait_until(lambda: worker.cpu_times().user > before + 0.5)
    return worker, connection


@pytest.mark.parametrize("path", ["/", "/optimization"])
def test_a_request_is_answered(server, path):
    status, answer = server.ask(SMALL, path)
    assert (status, answer["code"], answer["summary"]["cost"]) == (200, 0, 250)
    assert answer["routes"][0]["steps"][1]["id"] == 2**64 - 1
    assert server.ask(None, "/health", "GET") == (200, None)


def test_options_and_a_packed_body_count(server):
    body = gzip.compress(json.dumps(SMALL | {"options": {"c": True, "t": 9999, "x": 9}}).encode())
    assert server.ask(body, **{"Content-Encoding": "gzip"})[1]["summary"]["unassigned"] == 1


REFUSED = {
    "malformed": (b'{"jobs": [', 400, 2, "not valid JSON"),
    "no text": (b"\xff\xfe\x00", 400, 2, "not UTF-8"),
    "empty": (b"", 400, 2, "not valid JSON"),
    "nested": (b"[" * 1_000_000, 400, 2, "nested deeper"),
    "no object": (b"[]", 400, 2, "must be an object"),
    "a host": (SMALL | {"options": {"a": "osrm"}}, 400, 2, 'options has the key "a"'),
    "found by the worker": (SMALL | {"matrix": [[0]]}, 400, 2, "have only 1 rows"),
    "long": (b" " * 4_000_001, 413, 4, "limit of 4 MB"),
    "many arrays": (b"[" + b"[]," * 99_999 + b"[]]", 413, 4, "arrays and objects"),
    "jobs": (SMALL | {"jobs": [{}] * 999, "shipments": [{}]}, 413, 4, "too many locations: 1,001"),
    "vehicles": (SMALL | {"vehicles": [{}] * 201}, 413, 4, "too many vehicles: 201"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_refusal_has_a_status_a_code_and_a_cause(server, name):
    body, status, code, message = REFUSED[name]
    got, answer = server.ask(body)
    assert (got, answer["code"]) == (status, code)
    assert message in answer["error"]


def test_a_body_is_measured_as_it_arrives_and_as_it_is_unpacked(server):
    assert server.ask(b" " * 500_000 for _ in range(9))[0] == 413
    assert server.ask(gzip.compress(b" " * 9_000_000), **{"Content-Encoding": "gzip"})[0] == 413


def test_a_client_that_sends_all_before_it_reads_gets_its_refusal(server):
    assert server.ask(b" " * 20_000_000, Connection="close")[0] == 413


def test_a_web_page_may_not_call(server):
    assert server.ask(SMALL, Origin="https://page.test")[0] == 403


def test_a_client_that_hangs_up_ends_its_search_and_refusals_do_not_wait_for_it(server):
    worker, connection = searching(server)
    assert server.ask(b"{")[0] == 400
    assert server.ask(None, "/health", "GET")[0] == 200
    server.send(endless()).close()  # while it waits
    connection.close()
    assert server.ask(SMALL)[0] == 200
    assert server.workers == [worker]


def test_a_crash_costs_only_its_own_request(server):
    worker, connection = searching(server)
    waiting = server.send(SMALL)
    worker.kill()
    status, answer = reply_on(connection)
    assert (status, answer["code"]) == (500, 1)
    assert reply_on(waiting)[0] == 200


def test_many_clients_each_get_their_own_answer_or_a_refusal(server):
    requests = [Maker(seed, capacities=1).request() for seed in range(60)]
    with ThreadPoolExecutor(12) as clients:
        replies = list(clients.map(server.ask, requests))
    assert {status for status, _ in replies} == {200, 503}
    for asked, (status, answer) in zip(requests, replies, strict=True):
        if status == 503:
            assert "limit of 3 waiting requests" in answer["error"]
        elif answer["routes"]:
            assert comparable(answer) == comparable(vrooms(with_routes(asked, answer)))


def test_a_port_that_is_taken_and_an_empty_token_are_refused(server):
    assert "cannot listen" in CliRunner().invoke(main, ["serve", "--port", str(server.port)]).stderr
    assert "--token is empty" in CliRunner().invoke(main, ["serve", "--port", str(server.port), "--token", ""]).stderr


def test_the_openrouteservice_client_gets_a_plan_on_real_roads_with_its_key_as_the_token(osrm):
    depot, far = at(1, 1), at(30, 30)
    stops = optimization.ShipmentStep(1, at(2, 9)), optimization.ShipmentStep(1, at(20, 4))
    asked = {
        "jobs": [optimization.Job(n, at(3 * n, 30 - 2 * n), amount=[1], service=60) for n in range(11)],
        "shipments": [optimization.Shipment(*stops, amount=[2], skills=[], priority=0)],
        "vehicles": [optimization.Vehicle(n, start=depot, end=far, capacity=[7]) for n in range(2)],
        "geometry": True,
    }
    flags = "--workers", "1", "--osrm", osrm, "--allow-origin", "https://page.test", "--max-seconds", "0.5"
    with serving(*flags, ROUTEWARP_TOKEN="hush") as server:
        answer = openrouteservice.Client("hush", server.url).optimization(**asked)
        with pytest.raises(openrouteservice.exceptions.ApiError, match="401"):
            openrouteservice.Client("hus", server.url).optimization(**asked)
        assert server.ask(SMALL)[0] == 401
        assert server.ask(endless(), Authorization="Bearer hush", Origin="https://page.test")[0] == 200
        lost = {"vehicles": [{"id": 1, "start": depot}], "jobs": [{"id": 1, "location": far[::-1]}]}
        status, refusal = server.ask(lost, Authorization="hush")
        workers = server.workers
    assert (status, refusal["code"]) == (500, 3)
    assert (answer["summary"]["unassigned"], answer["summary"]["routes"]) == (0, 2)
    for route in answer["routes"]:
        line = decode_polyline(route["geometry"])["coordinates"]
        assert (line[0], line[-1]) == (depot, far)
    assert workers
    assert not any(map(psutil.Process.is_running, workers))
