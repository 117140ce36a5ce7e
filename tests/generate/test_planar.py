import numpy as np
import pytest

from routewarp.generate import generate
from routewarp.model.errors import InputError
from routewarp.model.plan import Plan


@pytest.mark.parametrize("kind", ["random", "clustered", "mixed"])
@pytest.mark.parametrize("customers", [1, 9, 100, 30_000])
def test_a_vehicle_for_each_customer_is_feasible(kind, customers):
    problem = generate(kind, customers, seed=customers)
    assert Plan(problem, [[customer] for customer in range(1, customers + 1)]).feasible


def test_clusters_bring_neighbours_closer():
    def nearest(kind):
        nodes = np.arange(301)
        return np.sort(generate(kind, 300).distance(nodes[:, None], nodes))[:, 1].mean()

    assert nearest("clustered") < nearest("mixed") < nearest("random")


def test_another_seed_gives_another_problem():
    assert not np.array_equal(generate("mixed", 9, seed=1).coordinates, generate("mixed", 9, seed=2).coordinates)


@pytest.mark.parametrize(
    ("arguments", "message"), [(("ring", 9), "kind"), (("mixed", 10**9), "limit"), (("mixed", 9, -1), "seed")]
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        generate(*arguments)
