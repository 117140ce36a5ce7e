import math

import pytest

from routewarp.model.errors import InputWarning
from tests.formats.orders.days import ORDERS, PROBLEM, read, refusal

MINUTES = ",depot,007,NO\ndepot,0,1.5,2\n007,3,0,4.125\nNO,5,6,0\n"
EXPECTED = [[0, 1.5, 2], [3, 0, 4.125], [5, 6, 0]]
TIMED = PROBLEM.replace("speed_kmh: 40", "durations: minutes")
FORMS = {
    "clean": MINUTES,
    "decimal commas": MINUTES.replace(",", ";").replace(".", ",").encode("utf-16"),
    "title": "Minutes from depot,depot\n\n" + MINUTES.upper(),
    "no corner": MINUTES[1:],
    "blank diagonal": MINUTES.replace(",0,", ",,").replace(",0\n", ",-\n"),
    "another order and more ids": "to,NO,X,depot,007\nX,9,0,9,9\n007,4.125,?,3,0\nNO,0,9,5,6\ndepot,2,9,0,1.5\n",
    "labels last": "depot,007,NO,id\n0,1.5,2,depot\n3,0,4.125,007\n5,6,0,NO\n",
    "time cells": MINUTES.replace("1.5", "00:01:30"),
}


@pytest.mark.parametrize("form", FORMS)
def test_rows_are_origins_however_the_file_is_saved(tmp_path, form):
    assert read(tmp_path, problem=TIMED, minutes=FORMS[form]).durations.tolist() == EXPECTED


def test_an_accent_that_is_stored_apart_is_the_same_label(tmp_path):
    orders, minutes = ORDERS.replace("NO", "Zo\u00eb"), MINUTES.replace("NO", "Zoe\u0308")
    assert read(tmp_path, orders, TIMED, minutes=minutes).durations.tolist() == EXPECTED


def test_no_road(tmp_path):
    assert read(tmp_path, problem=TIMED, minutes=MINUTES.replace("6", "inf")).durations[2, 1] == math.inf


def test_distances_with_a_speed(tmp_path):
    problem = read(tmp_path, problem=PROBLEM.replace("40}", "30, distances: km}"), km=MINUTES)
    assert (problem.distance(2, 1), problem.duration(2, 1)) == (6, 12)


def test_matrices_need_no_coordinates_and_ids_may_look_like_values(tmp_path):
    text = TIMED.replace("minutes", "minutes, distances: km").replace("lat: 52.05, lon: 5.1", "id: 0")
    minutes, km = ",0,1,2\n0,0,1,2\n1,2,0,1\n2,1,2,0\n", ",0,1,2\n0,0,7,8\n1,7,0,9\n2,8,9,0\n"
    problem = read(tmp_path, "id,delivery_size\n2,1\n1,1\n", text, minutes=minutes, km=km)
    assert problem.coordinates is None
    assert (problem.durations[0].tolist(), problem.distances[0].tolist()) == ([0, 2, 1], [0, 8, 7])


def test_straight_lines_in_the_objective_are_pointed_out(tmp_path):
    with pytest.warns(InputWarning, match="straight-line"):
        read(tmp_path, problem=TIMED + "objective: distance", minutes=MINUTES)


@pytest.mark.parametrize(
    ("minutes", "message"),
    [
        (MINUTES.replace("6", ""), "minutes, row 4, column 007: the cell is empty; write a number, or inf for no road"),
        (MINUTES.replace("6", "-6"), "minutes, row 4, column 007: '-6' is negative"),
        (MINUTES.replace("6", "nan"), "minutes, row 4, column 007: 'nan' is not a number"),
        (MINUTES.replace("1.5", "1,5"), "minutes, row 2: it has more cells than the header"),
        (MINUTES.replace("007", "7"), "there is no row for '007'"),
        (MINUTES.replace("depot", "yard"), "give that as depot.id"),
        (MINUTES + "NO,1,1,0\n", "minutes, row 5: 'NO' has row 4 already"),
        (MINUTES.replace(",NO\n", ",007\n"), "'007' heads two columns"),
        (MINUTES.replace("1.5", "1").replace(",", ";"), "'4.125' could have a decimal mark or a thousands separator"),
        ("0,1,2\n3,0,4\n5,6,0\n", "no row has the ids"),
    ],
)
def test_faults_name_their_place(tmp_path, minutes, message):
    assert message in refusal(tmp_path, problem=TIMED, minutes=minutes)
