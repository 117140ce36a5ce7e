import json

import pytest
from click.testing import CliRunner

from routewarp import dispatch
from routewarp.cli import main
from routewarp.cli.routers import addresses

REQUEST = json.dumps(
    {
        "vehicles": [{"id": 1, "start_index": 0, "end_index": 0, "steps": [{"type": "job", "id": 7}]}],
        "jobs": [{"id": 7, "location_index": 1}, {"id": 8, "location_index": 1}],
        "matrix": [[0, 100], [150, 0]],
    }
)


def run(*arguments, stdin=None):
    result = CliRunner().invoke(main, ["vroom", *map(str, arguments)], input=stdin, catch_exceptions=False)
    return result, json.loads(result.stdout) if result.stdout else None


def test_the_request_is_a_file_an_argument_or_standard_input(tmp_path):
    (tmp_path / "in.json").write_text(REQUEST, encoding="utf-16")
    for result, answer in run("-c", "-i", tmp_path / "in.json"), run("-c", REQUEST), run("-c", stdin=REQUEST):
        assert (result.exit_code, result.stderr) == (0, "")
        assert (answer["summary"]["cost"], answer["summary"]["unassigned"]) == (250, 1)


def test_a_search_takes_the_flags_that_vroom_express_passes(tmp_path):
    flags = "-r osrm -a car:127.0.0.1 -p car:5000 -t 4 -x 5 -l 300"
    result, printed = run(*flags.split(), "-o", tmp_path / "out.json", REQUEST)
    summary = json.loads((tmp_path / "out.json").read_text())["summary"]
    assert (result.exit_code, result.stderr, printed) == (0, "", None)
    assert (summary["cost"], summary["unassigned"]) == (250, 0)


def test_a_requests_options_count():
    assert run(json.dumps(json.loads(REQUEST) | {"options": {"c": True}}))[1]["summary"]["unassigned"] == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["{"], "not valid JSON"),
        (["[" * 99], "nested deeper"),
        (["request.json"], "give a file with -i"),
        (["-i", "absent.json"], "absent.json: cannot be read"),
        (["-o", "absent/out.json", REQUEST], "does not exist"),
        (["-l", "soon", REQUEST], "--limit"),
        (["-r", "valhalla", REQUEST], "valhalla"),
        (["-a", "127.0.0.1:5000", REQUEST], "-p gives the port"),
        (["-g", REQUEST], "geometry, but vehicles[0].start is missing"),
    ],
)
def test_bad_input_gets_an_answer_too(arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result, answer = run(*arguments)
    assert result.exit_code == answer["code"] == 2
    assert message in answer["error"]
    assert result.stderr == f"[Error] {answer['error']}\n"


def test_an_error_goes_to_the_output_but_never_over_the_request(tmp_path):
    path = tmp_path / "day.json"
    assert run("-o", path, "{}")[0].exit_code == json.loads(path.read_text())["code"] == 2
    path.write_text(REQUEST)
    assert run("-i", path, "-o", path)[0].exit_code == 2
    assert path.read_text() == REQUEST


def test_a_bug_is_an_internal_error(monkeypatch):
    monkeypatch.setattr(dispatch, "find_roads", lambda *_: 1 / 0)
    result, answer = run(REQUEST)
    assert result.exit_code == answer["code"] == 1
    assert "ZeroDivisionError" in result.stderr


def test_hosts_and_ports_go_by_profile():
    assert addresses(["bike:maps.example/routed-bike", "osrm"], ["bike:443,foot:5002"]) == {
        "car": "http://osrm:5000",
        "bike": "https://maps.example:443/routed-bike",
        "foot": "http://localhost:5002",
    }
