from dataclasses import fields

import numpy as np
import pytest

from routewarp import InputError, solve
from routewarp.kernels.formulas.limits import NO_MOVE
from routewarp.search.papers.den_hertog.alns import Roulette, Settings
from routewarp.search.papers.den_hertog.destroy import Destroyer
from routewarp.search.papers.den_hertog.insertion import Inserter
from routewarp.search.papers.den_hertog.kernels.trip_places import NEW_TOUR, NEW_TRIP
from routewarp.search.papers.den_hertog.repair import GREEDY, METHODS, REGRET, Repairer, among_cheapest, by_regret
from tests.search.papers.den_hertog.days import road, run_on, schedules_of, tours_of, trips_of

PLACES = [10, 11, 12, 50, 13, 51, 52, -30, -31, 5]
TOURS = [[1, 2, 3, 0, 4, 0, 5, 6], [7, 8, 9, 10]]


def removed(method, copies=1):
    run = run_on(road(PLACES, capacity=4))
    schedules = schedules_of(run, *[TOURS] * copies)
    taken = method(Destroyer(schedules, Inserter(run.engine, 1, copies).durations, run.rng))
    return {tuple(sorted(row[mask].tolist())) for row, mask in zip(schedules.rows, taken, strict=True)}


def test_whole_tours_and_trips_are_removed_by_their_number_of_customers():
    assert removed(lambda destroy: destroy.smallest(tour=True)) == {(7, 8, 9, 10)}
    assert removed(lambda destroy: destroy.smallest(tour=False)) == {(4,)}
    assert removed(lambda destroy: destroy.longest(tour=True)) == {(1, 2, 3, 4, 5, 6)}
    assert removed(lambda destroy: destroy.longest(tour=False)) == {(7, 8, 9, 10)}


def test_cost_removal_takes_the_largest_detours():
    # 104 for customer 7, 100 for 4 and 76 for 6. The next is 10.
    assert removed(lambda destroy: destroy.costliest(3)) == {(4, 6, 7)}


def test_cluster_removal_takes_a_customer_and_its_nearest():
    assert removed(lambda destroy: destroy.cluster(3), 80) == {(1, 2, 3), (2, 3, 5), (4, 6, 7), (8, 9, 10), (1, 2, 10)}


def test_random_removal_takes_any_customers_and_nothing_else():
    found = removed(lambda destroy: destroy.random(4), 40)
    assert {len(each) for each in found} == {4}
    assert set().union(*found) == set(range(1, 11))


def test_regret_is_the_kth_place_less_the_first():
    engine, values = run_on(road([1])).engine, np.array([[[9, 1, 10], [20, 2, 3], [0, 4, 4]]], np.int32)
    assert by_regret(engine, values, 2) == ([0], [1])  # 8, 1 and 4
    assert by_regret(engine, values, 3) == ([1], [1])  # 9, 18 and 4
    values[0, 2, 1] = NEW_TRIP  # Not a place while there are others, so this customer is short of places.
    assert by_regret(engine, values, 3) == ([2], [0])


def test_grasp_draws_among_the_cheapest_places_and_opens_nothing_while_there_is_room():
    values = np.tile(np.array([[NO_MOVE] * 6, [7, NEW_TRIP, -3, 5, NO_MOVE, NEW_TOUR]], np.int32), (60, 1, 1))
    for most, wanted in (2, {2, 3}), (6, {0, 2, 3}):
        candidate, cut = among_cheapest(values, most, np.random.default_rng(1))
        assert set(candidate) == {1}
        assert set(cut) == wanted


def repaired(problem, tours, method):
    run = run_on(problem)
    schedules = schedules_of(run, tours)
    Repairer(schedules, Inserter(run.engine, 0.9, 1), run.rng, 2, 3).repair(np.array([method]), run.spent)
    return sorted(sorted(map(sorted, trips_of(tour))) for tour in tours_of(schedules))


@pytest.mark.parametrize("method", METHODS)
def test_repair_tries_a_trip_then_a_new_trip_and_then_a_new_tour(method):
    assert repaired(road([10, -20]), [[1]], method) == [[[1, 2]]]
    assert repaired(road([10, -20], 2), [[1]], method) == [[[1], [2]]]
    assert repaired(road([10, -20], 2, windows=[(0, 50)] * 3), [[1]], method) == [[[1]], [[2]]]


def test_regret_keeps_the_last_seat_for_the_customer_that_has_no_other():
    # Customer 3 saves most in the first trip, which is the only one with room for customer 4.
    problem = road([30, 20, 29, 5], [1, 2, 1, 2], windows=[(0, 60)] * 5)
    assert repaired(problem, [[1], [2]], GREEDY) == [[[1, 3]], [[2], [4]]]
    assert repaired(problem, [[1], [2]], REGRET) == [[[1, 4]], [[2, 3]]]


def switched_off(family):
    return {field.name: False for field in fields(Settings) if field.name.endswith(family)}


@pytest.mark.parametrize(
    ("removal", "expected", "repair"),
    [
        ("smallest_tour_removal", [7, 8, 9, 10], "regret_repair"),
        ("smallest_trip_removal", [4], "grasp_repair"),
        ("longest_tour_removal", [1, 2, 3, 4, 5, 6], "random_repair"),
        ("longest_trip_removal", [7, 8, 9, 10], "greedy_repair"),
        ("cost_removal", [4, 7], "regret_repair"),
    ],
)
def test_only_the_methods_that_are_switched_on_take_part(removal, expected, repair, monkeypatch):
    mend, asked = Repairer.repair, set()

    def noting(repairer, methods, stop):
        missing = (tuple(np.flatnonzero(row).tolist()) for row in repairer.schedules.unrouted())
        asked.update(zip(missing, methods.tolist(), strict=True))
        mend(repairer, methods, stop)

    monkeypatch.setattr(Repairer, "repair", noting)
    config = switched_off("_removal") | switched_off("_repair") | {removal: True, repair: True, "after": "sih"}
    solve(road(PLACES, capacity=4), algorithm="alns", config=config, start=TOURS, iterations=1, population=40)
    assert asked == {(tuple(expected), repair)}


@pytest.mark.parametrize("family", ["removal", "repair"])
def test_a_family_with_no_method_is_refused(family):
    with pytest.raises(InputError, match=f"needs a {family} method"):
        solve(road([1]), algorithm="alns", config=switched_off(family))


def test_weights_grow_with_a_gain_and_shrink_without():
    wheel = Roulette(2000, 3, reward=2, decay=0.5)
    wheel.update(np.full(2000, 0), np.full(2000, True))
    wheel.update(np.full(2000, 2), np.full(2000, False))
    assert wheel.weights[0] == pytest.approx([4 / 7, 2 / 7, 1 / 7])
    assert np.bincount(wheel.choose(np.random.default_rng(1))) / 2000 == pytest.approx(wheel.weights[0], abs=0.03)
