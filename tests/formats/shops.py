"""The sample files, and the problem that most of them describe."""

import inspect
from pathlib import Path

import numpy as np

from routewarp.formats import read
from routewarp.model.batches import Batches
from routewarp.model.problem import Problem

SAMPLES = Path(__file__).parent / "samples"


def sample(name):
    return (SAMPLES / name).read_text(encoding="utf-8")


def read_typed(folder, text, **options):
    """Read a text through a file whose name says nothing of its format."""
    path = folder / "typed"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return read(path, **options)


def edited(name, old, new):
    assert old in sample(name)
    return sample(name).replace(old, new, 1)


def assert_same_problem(found, expected):
    for name in inspect.signature(Problem).parameters.keys() - {"name", "fleet"}:
        np.testing.assert_equal(getattr(found, name), getattr(expected, name), err_msg=name)
    np.testing.assert_equal(*([vars(kind) for kind in problem.fleet] for problem in (found, expected)))


def four_shops(**changes):
    return Problem(
        capacity=20,
        coordinates=[[10, 10], [13, 14], [16, 18], [16, 18], [4.5, 10]],
        delivery=[0, 7, 2.5, 9, 12],
        pickup=[0, 1, 8, 0, 15],
        windows=[[0, 200], [10, 50], [20, 80], [0, 120], [30, 90]],
        service=[0, 5, 5, 10, 5],
        vehicles=3,
        objective="vehicles",
    ).replace(**changes)


def three_shops():
    """The problem of plan-version-1.json."""
    return Problem(
        name="Three shops",
        capacity=10,
        coordinates=[[0, 0], [3, 4], [6, 8], [-5, 0]],
        ids=["depot", "007", "NO", "Zoë"],
        reloads=True,
        service=2,
        loading=1,
        batches=Batches([1, 2, 2, 3], [4, 6, 7, 1], [0, 2, 0, 0]),
    )
