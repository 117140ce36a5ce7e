"""Small problems with wild magnitudes, missing roads and exact fits: `solve` must find the optimum."""

from hypothesis import given, settings
from hypothesis import strategies as st

import routewarp as rw
from tests.optimum.brute_force import BruteForce
from tests.optimum.compare import fault_of
from tests.optimum.wild import CHOICES, Recipe, wild_problem

SEEDED = settings(max_examples=100, derandomize=True, deadline=None, database=None)
RECIPES = st.builds(
    Recipe,
    seed=st.integers(0, 1000),
    orders=st.integers(1, 6),
    reloads=st.just(False),
    **{name: st.sampled_from(choices) for name, choices in CHOICES.items()},
)


@SEEDED
@given(RECIPES)
def test_the_plan_is_the_optimum_and_no_problem_that_has_one_is_refused(recipe):
    assert fault_of(wild_problem(recipe)[0], allow_unserved=False)[0] is None


@SEEDED
@given(RECIPES)
def test_no_order_that_fits_is_left_out(recipe):
    assert fault_of(wild_problem(recipe)[0], allow_unserved=True)[0] is None


@settings(SEEDED, max_examples=30)
@given(RECIPES, st.booleans())
def test_so_it_is_with_reloads(recipe, allow_unserved):
    recipe = recipe._replace(orders=min(recipe.orders, 4), reloads=True)
    assert fault_of(wild_problem(recipe)[0], allow_unserved)[0] is None


def test_the_brute_force_finds_an_optimum_that_is_known():
    corners = [[0, 0], [0, 3], [4, 3], [4, 0]]
    problem = rw.Problem(capacity=2, delivery=[0, 1, 1, 1], coordinates=corners, objective="distance")
    assert BruteForce(problem).best().cost == 18  # There and back to (0, 3), and the triangle of the other two.
    assert BruteForce(problem.replace(capacity=3)).best().cost == 14
