import json
import shutil
from pathlib import Path

import pytest

from routewarp import InputError
from routewarp.bench.experiment import read_experiment

SMALL = "instances: [{generate: mixed, customers: 5}]\n"


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "grid.yaml").write_text(text)
        return read_experiment(tmp_path / "grid.yaml")

    shutil.copy("instances/random-25.txt", tmp_path / "day [1].txt")
    return read


def test_the_grid_is_the_product_of_its_axes(read):
    cases = read(
        """
        instances: ["*.txt", {generate: [random, mixed], customers: 5}]
        algorithms: [{algorithm: tabu, settings: {longest_tenure: [9, 30], round_length: 7}, name: short}]
        populations: [1, 2]
        seeds: [1, 2, 3]
        """
    ).cases
    assert len({case.key for case in cases}) == len(cases) == 3 * 2 * 2 * 3
    assert {case.instance for case in cases} == {"day [1]", "random-5-1", "mixed-5-1"}
    assert {case.label: case.settings for case in cases} == {
        f"short longest_tenure={tenure}": {"longest_tenure": tenure, "round_length": 7} for tenure in (9, 30)
    }


def test_an_axis_that_does_not_apply_makes_no_further_runs(read):
    grid = "tasks: [solve, throughput]\nalgorithms: [tabu, pyvrp]\nbackends: [cpu, gpu]\nthreads: [1, null]\n"
    cases = read(SMALL + grid + "time_limit: [1, 1.0]").cases
    devices = [("cpu", 1), ("cpu", None), ("gpu", None)]
    expected = {(label, *device) for label in ("tabu", None) for device in devices} | {("pyvrp", "cpu", 1)}
    assert {(case.label, case.backend, case.threads) for case in cases} == expected
    assert len(cases) == len(expected)


def test_settings_override_a_config_file(read, tmp_path):
    (tmp_path / "mine.yaml").write_text("algorithm: tabu\nround_length: 5\nstale_rounds: 2")
    (case,) = read(SMALL + "algorithms: {config: mine.yaml, settings: {round_length: 6}}").cases
    assert (case.algorithm, case.settings) == ("tabu", {"round_length": 6, "stale_rounds": 2})


def test_a_key_follows_the_numbers_of_the_instance_and_not_its_typing(read, tmp_path):
    def key(extra=""):
        return read(f'algorithms: tabu\ninstances: [{{path: "day [1].txt"{extra}}}]').cases[0].key

    file, first = tmp_path / "day [1].txt", key()
    file.write_text(file.read_text().replace("\n", "  \n"))
    assert key() == first != key(", rounding: nearest")
    file.write_text(file.read_text().replace("200", "201", 1))
    assert key() != first


def test_runs_keep_the_keys_of_version_1():
    samples = Path(__file__).parent / "samples"
    recorded = [json.loads(line)["key"] for line in (samples / "records-version-1.jsonl").read_text().splitlines()]
    assert [case.key for case in read_experiment(samples / "grid.yaml").cases] == recorded


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "needs `instances`"),
        ("instances: [nowhere.txt]", "no file matches nowhere.txt"),
        ("instances: [7]", "an instance must have keys"),
        ("instances: [{customers: 7}]", "needs `path` or `generate`"),
        ("instances: [{generate: mixed}, {generate: mixed, objective: distance}]", "two instances are called"),
        (SMALL + "seed: 1", "did you mean seeds"),
        (SMALL + "seeds: []", "empty list"),
        (SMALL + "populations: [1, 0]", "populations must be a whole number from 1, not 0"),
        (SMALL + "time_limit: 10s", "a number of seconds"),
        (SMALL + "backends: tpu", "one of auto, cpu, gpu"),
        (SMALL + "algorithms: taboo", "algorithm must be one of"),
        (SMALL + "algorithms: {algorithm: tabu, settings: {tenur: 3}}", "tabu has no setting tenur"),
        (SMALL + "algorithms: pyvrp", "no stopping rule"),
        (SMALL + "algorithms: {algorithm: pyvrp, settings: {a: 1}}", "takes no settings"),
        (SMALL + "references: nowhere.csv", "nowhere.csv"),
    ],
)
def test_a_mistake_is_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("path", sorted(Path("configs/experiments").glob("*.yaml")), ids=lambda path: path.stem)
def test_the_ready_experiments_can_be_read(path):
    assert len(read_experiment(path).cases) > 1
