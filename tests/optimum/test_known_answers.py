"""Kinds of problem that 32 bits, or building routes by insertion, can get wrong in silence."""

import warnings

import numpy as np
import pytest

import routewarp as rw
from routewarp.generate import generate
from tests.optimum.wild import Recipe, random_recipe, wild_problem

NO_ROADS = [np.inf, 9999, 999_999_999, 2_147_483_647]


def solved(problem, iterations=5, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return rw.solve(problem, iterations=iterations, backend="cpu", threads=1, **options).plan


def ring(sites, no_road, two_way):
    """In a shuffled order, with roads of length 3."""
    order = np.r_[0, np.random.default_rng(sites).permutation(sites - 1) + 1]
    distances = np.full((sites, sites), float(no_road))
    distances[order, np.roll(order, -1)] = 3
    np.fill_diagonal(distances, 0)
    return np.minimum(distances, distances.T) if two_way else distances


@pytest.mark.parametrize("no_road", NO_ROADS)
def test_a_place_that_cannot_be_reached_costs_the_others_nothing(no_road):
    distances = np.array([[0, 4, 6, 0], [4, 0, 3, 0], [6, 3, 0, 0], [0, 0, 0, 0]], float)
    distances[3, :3] = distances[:3, 3] = no_road
    problem = rw.Problem(capacity=9, distances=distances, windows=[[0, 480]] * 4, objective="distance")
    plan = solved(problem, allow_unserved=True)
    assert (plan.cost, list(plan.unserved)) == (13, [3])


@pytest.mark.parametrize("two_way", [False, True])
@pytest.mark.parametrize("no_road", NO_ROADS)
@pytest.mark.parametrize("sites", [6, 40])
def test_orders_that_can_be_reached_only_through_others_are_served(sites, no_road, two_way):
    plan = solved(rw.Problem(capacity=1, distances=ring(sites, no_road, two_way), objective="distance"))
    assert (plan.feasible, plan.cost) == (True, 3 * sites)


@pytest.mark.parametrize("roads", ["few one-way", "few two-way"])
def test_routes_are_found_among_a_hundred_places_with_few_roads(roads):
    problem, planted = wild_problem(Recipe(1, 100, roads=roads, windows="loose"))
    assert rw.Plan(problem, planted).feasible
    assert solved(problem).feasible


def test_a_long_arc_is_taken_where_there_is_no_other():
    distances = ring(6, np.inf, two_way=False)
    distances[0, distances[0] == 3] = 999_999_999
    assert solved(rw.Problem(capacity=1, distances=distances, objective="distance")).cost == 999_999_999 + 15


@pytest.mark.parametrize(("tick", "origin"), [(60, 1_800_000_000), (60_000, 1_800_000_000_000)])
def test_unix_times_after_a_depot_that_opens_at_zero_give_as_good_a_plan(tick, origin):
    plain = generate("mixed", 30, 1).replace(objective="distance")
    windows = plain.windows * tick + origin
    windows[0, 0] = 0
    early = np.r_[[[0, plain.windows[0, 1] + 1000]], plain.windows[1:] + 1000]
    stretched = plain.replace(windows=windows, service=plain.service * tick, speed=plain.speed / tick)
    assert solved(stretched, 20).cost == pytest.approx(solved(plain.replace(windows=early), 20).cost, rel=1e-9)


def test_a_huge_wait_and_a_huge_drive_add_up_to_a_deadline():
    """Two orders open after 1e9 seconds, are 999999999 from home, and are back just before the depot closes."""
    problem = wild_problem(random_recipe(1855))[0]
    assert len(solved(problem, allow_unserved=True).unserved) == 1


def test_loads_with_many_digits_fill_a_vehicle_exactly():
    loads = [0, 4321.123456, 2345.654321, 3333.222223]
    problem = rw.Problem(capacity=10_000, delivery=loads, coordinates=[[0, 0], [0, 3], [4, 3], [4, 0]], vehicles=1)
    assert solved(problem).cost == 14


def test_what_32_bits_cannot_hold_is_said_with_a_remedy():
    rng = np.random.default_rng(1)
    loads = np.r_[0, 1e9 * (1 + rng.random(2)), rng.random(97) / 1000]
    problem = rw.Problem(capacity=2e9, delivery=loads, coordinates=rng.random((100, 2)))
    with pytest.warns(rw.InputWarning, match="In 32 bits.*plan the largest orders apart"):
        assert rw.solve(problem, iterations=1).plan.feasible
