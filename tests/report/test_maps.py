import io
import json

import numpy as np
import pytest
from PIL import Image, ImageColor

from routewarp.model.plan import Plan
from routewarp.model.problem import Problem
from routewarp.report import geojson, picture
from routewarp.report.layout import lay_out
from routewarp.report.palette import ALARM, colour
from tests.report.days import day_plan, worded_plan


def features(plan, kind):
    collection = json.loads(geojson.dumps(plan))
    assert collection.keys() == {"type", "features"} and collection["type"] == "FeatureCollection"
    return [feature for feature in collection["features"] if feature["properties"]["kind"] == kind]


def apart(points):
    return np.linalg.norm(points[:, None] - points, axis=2)


def test_geojson_has_longitude_first():
    line = features(day_plan(), "route")[0]["geometry"]
    assert line == {"type": "LineString", "coordinates": [[5, 52], [5.1, 52.1], [5, 52], [4.9, 52.2], [5, 52]]}
    stop = features(day_plan(), "stop")[1]
    assert stop["geometry"] == {"type": "Point", "coordinates": [4.9, 52.2]}
    assert stop["properties"].items() >= {"id": "007", "vehicle": 1, "start": "09:30", "street": "Café Zuid"}.items()
    assert [each["properties"]["id"] for each in features(day_plan(), "unserved")] == ["huge", "spare"]


def test_a_line_is_cut_at_the_antimeridian():
    problem = Problem(capacity=1, coordinates=[[-16, 179], [-20, -177]], geographic=True)
    assert features(Plan(problem, [[1]]), "route")[0]["geometry"] == {
        "type": "MultiLineString",
        "coordinates": [[[179, -16], [180, -17]], [[-180, -17], [-177, -20], [-180, -17]], [[180, -17], [179, -16]]],
    }


@pytest.mark.parametrize("depot", [(60, 10), (-17, 179.99)])
def test_a_map_is_to_scale_with_north_up(depot):
    places = depot + np.array([[0, 0], [0.1, 0], [0, 0.1]])
    places[:, 1] = (places[:, 1] + 180) % 360 - 180
    problem = Problem(capacity=1, coordinates=places, geographic=True)
    expected = [[0, 0], [0, problem.distance(0, 1)], [problem.distance(0, 2), 0]]
    np.testing.assert_allclose(lay_out(problem).points, expected, atol=0.01)


@pytest.mark.parametrize("extent", [(100, 60), (100, 0)])
def test_positions_are_recovered_from_distances(extent):
    distances = apart(np.random.default_rng(1).random((400, 2)) * extent)
    np.testing.assert_allclose(apart(lay_out(Problem(capacity=1, distances=distances)).points), distances, atol=1e-6)


def test_the_picture_shows_each_vehicle_and_the_unserved():
    image = Image.open(io.BytesIO(picture.dumps(day_plan()))).convert("RGB")
    above_legend = np.asarray(image)[: image.height * 9 // 10]
    shown = [(above_legend == ImageColor.getrgb(each)).all(axis=2).any() for each in (*map(colour, (1, 2, 3)), ALARM)]
    assert shown == [True, True, False, True]


def test_a_name_is_not_read_as_mathematics():
    assert picture.dumps(worded_plan(r"$\nonsense{$")).startswith(b"\x89PNG")
