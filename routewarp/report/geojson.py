"""A plan as GeoJSON (RFC 7946): a line for each vehicle, and points for depots, stops and unserved orders."""

import json
import math
from itertools import pairwise
from typing import Any

from routewarp.formats.plan_csv import Action
from routewarp.model.plan import Plan
from routewarp.model.problem import Problem
from routewarp.model.wording import moment
from routewarp.report import totals
from routewarp.report.palette import ALARM, INK, colour
from routewarp.report.sheet import Cell, Moment, Row, distance_cell, drivers_sheet, place_name, vehicle_cell
from routewarp.report.streets import stop_points, street_lines

Position = list[float]  # longitude first
KINDS = {Action.VISIT.value: "stop", Action.UNSERVED.value: "unserved"}


def dumps(plan: Plan) -> str:
    problem = plan.problem
    assert problem.coordinates is not None  # check_output has refused the others
    positions = problem.coordinates[:, ::-1].tolist()
    features = [_depot(problem, depot, positions[depot]) for depot in range(problem.depots)]
    colours: dict[Cell, str] = {None: ALARM}
    for vehicle, streets in zip(totals.vehicles(plan), street_lines(plan), strict=True):
        day, name = vehicle.day, vehicle_cell(vehicle.day)
        colours[name] = colour(vehicle.number)
        points = stop_points(problem, day) if streets is None else streets
        parts = _cut_at_antimeridian(points[:, ::-1].tolist())
        about: Row = {"kind": "route", "vehicle": name, "stops": vehicle.stops, "trips": vehicle.trips}
        about |= distance_cell(problem, vehicle.distance)
        about |= {"start": moment(problem, vehicle.start), "end": moment(problem, vehicle.end)}
        about |= {"stroke": colour(vehicle.number)}
        shape, line = ("LineString", parts[0]) if len(parts) == 1 else ("MultiLineString", parts)
        features.append(_feature(shape, line, about))
    sheet = drivers_sheet(plan)
    for row in sheet.rows:
        if kind := KINDS.get(str(row["action"])):
            about = {name: _value(problem, row[name]) for name in sheet.columns if name in row}
            if "kind" in about:  # a column of the order sheet
                about["order_kind"] = about["kind"]
            about |= {"kind": kind, "marker-color": colours[row.get("vehicle")]}
            features.append(_feature("Point", [about.pop("lon"), about.pop("lat")], about))
    lines = ",\n".join(json.dumps(feature, ensure_ascii=False, allow_nan=False) for feature in features)
    return f'{{"type": "FeatureCollection", "features": [\n{lines}\n]}}\n'


def _depot(problem: Problem, depot: int, position: Position) -> dict[str, Any]:
    named = {"id": place_name(problem, depot)} if problem.depots > 1 else {}
    return _feature("Point", position, {"kind": "depot", **named, "marker-color": INK})


def _feature(shape: str, coordinates: object, properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": {"type": shape, "coordinates": coordinates}, "properties": properties}


def _value(problem: Problem, cell: Cell) -> Cell:
    return moment(problem, cell) if isinstance(cell, Moment) else cell


def _cut_at_antimeridian(line: list[Position]) -> list[list[Position]]:
    """Section 3.1.9 of the RFC: uncut, a short leg across longitude 180 is drawn the long way round the world."""
    parts = [[line[0]]]
    for (lon, lat), target in pairwise(line):
        if abs(target[0] - lon) > 180:
            edge = math.copysign(180, lon)
            width = target[0] + 2 * edge - lon
            crossing = lat + (target[1] - lat) * (edge - lon) / width if width else lat
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append(target)
    return parts
