import numpy as np
import pytest

from routewarp import Problem
from routewarp.search.correlation import Correlation


def test_equation_6_on_a_worked_example():
    # At speed 2 a minute is worth 2 of distance. From 1, customer 2 is 5 minutes away and 3 is 10.
    windows = [(0, 500), (20, 30), (50, 60), (0, 28)]
    problem = Problem(capacity=1, coordinates=[(0, 0), (10, 0), (20, 0), (30, 0)], windows=windows, service=4, speed=2)
    waiting, lateness = 50 - 5 - 4 - 30, 20 + 4 + 10 - 28
    assert Correlation(problem).between(1, np.array([2, 3])) == pytest.approx(
        [10 + 2 * waiting, 20 + 2 * 10 * lateness]
    )
