"""The commented problem file that `routewarp init` writes, and its example orders."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

EXAMPLE_ORDERS = """\
id,name,lat,lon,open,close,service,delivery_weight,delivery_crates,pickup_weight,pickup_crates,note
A01,Bakery,52.0907,5.1214,07:00,09:00,10,260,12,20,10,Back door
A02,Hotel,52.0896,5.2327,08:00,12:00,15,420,18,35,16,
A03,School canteen,52.1101,5.1806,08:00,10:30,10,310,14,,,Ring at the gate
A04,Farm shop,52.0283,5.1681,,,10,90,4,380,15,
A05,Care home,52.0292,5.0806,09:00,13:00,15,350,15,30,14,
A06,Sports club,52.0200,5.0431,13:00,16:00,10,180,8,15,7,
A07,Market stall,52.1391,5.0413,07:30,10:00,5,240,10,,,
A08,Garden centre,52.0906,5.0136,,,10,150,6,120,6,
A09,Restaurant,52.0624,5.1985,10:00,14:00,10,280,12,25,12,
A10,Orchard,52.0406,5.2417,11:00,15:00,20,,,520,22,Collect only
A11,Corner shop,52.1290,5.2052,,12:00,5,130,6,10,5,
A12,Office kitchen,52.0853,5.0887,09:00,16:00,10,110,5,10,4,
"""


@dataclass(frozen=True)
class Starter:
    """What differs from one problem file to the next. The defaults go with the example orders."""

    orders: str = "orders.csv"
    position: Mapping[str, float] = field(default_factory=lambda: {"lat": 52.05, "lon": 5.1})
    hours: tuple[str, str | None] = ("07:00", "17:00")
    capacity: Mapping[str, float] = field(default_factory=lambda: {"weight": 1200, "crates": 48})
    columns: Mapping[str, str] = field(default_factory=dict)  # An empty heading is one that the user must fill in.
    carry: tuple[str, ...] = ()
    units: Mapping[str, str] = field(default_factory=dict)  # The keys `times` and `service_unit`.
    code_page: str | None = None
    skills: tuple[str, ...] = ()  # Those that the orders need.
    kinds: tuple[str, ...] = ()  # Of vehicle, that the orders are pinned to.
    split: bool = False
    guessed: bool = False


def problem_text(starter: Starter) -> str:
    """The keys that are not needed are comments."""
    check = "CHECK, a guess: " if starter.guessed else ""
    opens, closes = starter.hours
    example = _quoted(next(iter(starter.capacity)))
    lines = [
        ("# A routewarp problem. Paths are relative to this file, and durations are minutes.", ""),
        ("version: 2", ""),
        ("objective: travel-time", "or distance, vehicles, cost"),
        (f"orders: {_quoted(starter.orders)}", "CSV or a workbook, one order a row"),
        (
            f"encoding: {starter.code_page}" if starter.code_page else "# encoding: cp1250",
            "of files that are not Unicode",
        ),
        *((f"{key}: {unit}", f"{check}what bare numbers in the sheet are") for key, unit in starter.units.items()),
        ("# dates: day-first", "or month-first, for a date such as 03/04/2026"),
        ("# time_zone: Europe/Warsaw", "for times that are given in UTC"),
        ("", ""),
        ("travel:", "keep one of the three sources"),
        ("  speed_kmh: 30", f"{check}along straight lines, so lower than on the road"),
        ("  # durations: minutes.csv", "or matrices labelled by id, with a row and a column 'depot'"),
        ("  # distances: km.csv", ""),
        ("  # osrm: http://localhost:5000", "or your own OSRM server"),
        ("", ""),
        ("depot:", f"{check}the middle of the orders" if check else "for several, `depots` with one under each name"),
        *((f"  {axis}: {value:.12g}", "") for axis, value in starter.position.items()),
        (f"  open: {opens}", f"{check}vehicles start loading no earlier"),
        (f"  close: {closes}" if closes else "  # close: 17:00", "and are back and unloaded by then"),
        ("  loading: 10", f"{check}before every trip"),
        ("  unloading: 10", f"{check}after every trip"),
        ("", ""),
        *_fleet_lines(starter, check),
        ("", ""),
        ("# products:", "lets the sheet count items, as delivery_pallet"),
        (f"#   pallet: {{{example}: 250, service: 4}}", ""),
        (f"split: {str(starter.split).lower()}", "true: rows with one id may ride on different vehicles"),
        ("finish_in_window: false", "true: service must also end by an order's close"),
        ("departure: latest", "leave as late as shortens the day; or earliest"),
        ("# backhauls: last", "each trip's deliveries come before its pickups"),
        ("", ""),
        ("columns:" if starter.columns else "# columns:", "our name, and the sheet's own heading"),
        *(
            (f"  {_quoted(ours)}: {_quoted(theirs)}", "" if theirs else "CHECK: fill in the heading")
            for ours, theirs in starter.columns.items()
        ),
    ]
    if not starter.columns:
        lines.append(("#   id: Order number", ""))
    if starter.carry:
        lines.append((f"carry: [{', '.join(map(_quoted, starter.carry))}]", "only passed on to the output"))
    return "".join(f"{code:<34}  # {comment}\n" if comment else f"{code}\n" for code, comment in lines)


def _fleet_lines(starter: Starter, check: str) -> list[tuple[str, str]]:
    skills = f"skills: [{', '.join(map(_quoted, starter.skills))}]"
    keys = [
        ("capacity:", f"{check}of one vehicle; the sheet has delivery_NAME and pickup_NAME"),
        *((f"  {_quoted(name)}: {amount:.12g}", "") for name, amount in starter.capacity.items()),
        (skills, f"{check}all that the orders need")
        if starter.skills
        else ("# skills: [chilled]", "that orders may need"),
        ("reloads: false", "true: a vehicle may come back for another trip"),
        ("# vehicles: 3", "without it, as many as the plan needs"),
    ]
    if starter.kinds:
        named = ((f"  - name: {_quoted(kind)}", f"{check}orders are pinned to it") for kind in starter.kinds)
        return [("fleet:", ""), *(line for name in named for line in (name, *_indented(keys, 4)))]
    keys += [
        ("# extra_vehicle_cost: 120", "allows more than `vehicles`, at this price each"),
        ("# vehicle_cost: 80", "for the objective cost: the price of a vehicle"),
        ("# distance_cost: 0.6", "and of a kilometre"),
        ("# time_cost: 0.5", "and of a minute of its day"),
        ("# max_duration: 480", "also max_driving, max_distance and max_stops"),
        ("# shift: {open: 07:00, close: 16:00}", ""),
        ("# breaks: [{minutes: 30, open: 11:30, close: 13:30}]", ""),
    ]
    return [("fleet:", "or a list of kinds, each with a name, or a sheet of them"), *_indented(keys, 2)]


def _indented(lines: list[tuple[str, str]], spaces: int) -> list[tuple[str, str]]:
    return [(" " * spaces + code, comment) for code, comment in lines]


def _quoted(text: str) -> str:
    """Quoted only where YAML would read it as something else."""
    bare = re.fullmatch(r"(\w([\w .()/-]*[\w)])?)?", text) and text.lower() != "null"
    return text if bare else json.dumps(text, ensure_ascii=False)
