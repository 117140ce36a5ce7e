import dataclasses
from importlib import import_module
from pathlib import Path

import pytest
import yaml

from routewarp import InputError
from routewarp.search.registry import ALGORITHMS
from routewarp.search.settings import load_settings
from routewarp.search.tabu import Settings

CONFIGS = Path(__file__).parents[2] / "configs"


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_config_file_has_every_setting_at_its_default(algorithm):
    kind, path = import_module(ALGORITHMS[algorithm]).Settings, CONFIGS / f"{algorithm}.yaml"
    assert set(yaml.safe_load(path.read_text())) == {"algorithm", *(field.name for field in dataclasses.fields(kind))}
    assert load_settings(kind, algorithm, path) == kind()


def test_a_file_changes_only_what_it_names(tmp_path):
    (tmp_path / "mine.yaml").write_text("diversification: 1e-3\npopulation: 9\n")
    assert load_settings(Settings, "tabu", tmp_path / "mine.yaml") == Settings(diversification=0.001, population=9)


def test_all_faults_are_listed():
    with pytest.raises(InputError) as error:
        load_settings(Settings, "tabu", {"populaton": 3, "round_length": 0, "emptying_share": 2, "stale_rounds": True})
    assert str(error.value).splitlines() == [
        "config: tabu has no setting populaton; did you mean population?",
        "config: round_length must be a whole number above 0, not 0",
        "config: emptying_share must be a number from 0 up to 1, not 2",
        "config: stale_rounds must be a whole number above 0, not True",
    ]


def test_settings_for_another_algorithm_are_refused():
    with pytest.raises(InputError, match="has settings for memetic"):
        load_settings(Settings, "tabu", CONFIGS / "memetic.yaml")


@pytest.mark.parametrize(
    ("algorithm", "config", "fault"),
    [
        ("tabu", {"shortest_tenure": 20}, "shortest_tenure, 20, is above longest_tenure, 15"),
        ("split-tabu", {"longest_tenure": 3}, "shortest_tenure, 5, is above longest_tenure, 3"),
        ("split-tabu", {"least_penalty": 3, "most_penalty": 2}, "least_penalty, 3, is above most_penalty, 2"),
        ("mate", {"least_removed": 0.5}, "least_removed, 0.5, is above most_removed, 0.4"),
    ],
)
def test_crossed_bounds_are_refused(algorithm, config, fault):
    with pytest.raises(InputError, match=fault):
        load_settings(import_module(ALGORITHMS[algorithm]).Settings, algorithm, config)
