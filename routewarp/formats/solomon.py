"""Solomon's table, and Wang and Chen's, which adds a pickup column and the number of customers."""

import re

import numpy as np

from routewarp.formats.numbers import Block, exact
from routewarp.model.errors import InputError
from routewarp.model.limits import check_size
from routewarp.model.problem import Problem

# Column headings, with everything but their letters taken out.
HEADINGS = {
    "id": "CUST(?:OMER)?(?:NO|NUMBER|ID)",
    "x": "XCOORD",
    "y": "YCOORD",
    "delivery": "D?DEMAND|DELIVERY",
    "pickup": "PDEMAND|PICKUP",
    "opens": "READY(?:TIME)?",
    "closes": "DUE(?:DATE|TIME)?",
    "service": "SERVICE(?:TIME)?",
}
ANY_HEADING = re.compile("|".join(f"(?P<{name}>{pattern})" for name, pattern in HEADINGS.items()))
# The headings, which may wrap, and then every line that starts with a number.
TABLE = re.compile(
    r"^[ \t]*(CUST(?:OMER)?[ \t._]*(?:NO|ID)\b[^\d]*\n)((?:[ \t]*(?:[-+.\d].*)?(?:\n|\Z))*)", re.I | re.M
)
FLEET_WORDS = re.compile(r"\b(?:CUSTOMERS?|VEHICLES?|NUMBER|CAPACITY|EOF)\b|[:=]", re.I)
FLEET_START = re.compile(r"^[ \t]*(?:CUSTOMERS?|VEHICLES?|NUMBER|CAPACITY)(?![\w-])", re.I | re.M)


def loads(text: str) -> Problem:
    found = TABLE.search(text)
    if found is None:
        raise InputError("the line of column headings, which starts with CUST NO., is missing")
    check_size(found[2].count("\n") // 8)  # a cheap lower bound, however the rows are wrapped
    names = _column_names(Block("the headings", found[1], _line(text, found.start(1))))
    rows = Block("the customer table", found[2], _line(text, found.start(2)))
    if not len(rows.values):
        raise rows.error("the customer table has no rows")
    # Blank the table, so that the rest keeps its line numbers.
    name, fleet = _title_and_fleet(text[: found.start()] + "\n" * found[0].count("\n") + text[found.end() :])
    *stated, vehicles, capacity = fleet
    columns = dict(zip(names, rows.table(len(names), int(stated[0]) + 1 if stated else None).T, strict=True))
    return Problem(
        name=name,
        capacity=capacity,
        vehicles=int(vehicles),
        coordinates=np.column_stack([columns["x"], columns["y"]]),
        delivery=columns["delivery"],
        pickup=columns.get("pickup"),
        windows=np.column_stack([columns["opens"], columns["closes"]]),
        service=columns["service"],
        objective="vehicles",
    )


def dumps(problem: Problem) -> str:
    """Wang and Chen's table, for a problem with coordinates, one capacity and a fleet."""
    assert problem.coordinates is not None and problem.vehicles is not None
    nodes = np.arange(problem.num_customers + 1)
    table = np.column_stack(
        [nodes, problem.coordinates, problem.delivery, problem.pickup, problem.windows, problem.service]
    )
    headings = ("CUST NO.", "XCOORD.", "YCOORD.", "DDEMAND", "PDEMAND", "READY TIME", "DUE DATE", "SERVICE TIME")
    fleet = map(exact, (problem.num_customers, problem.vehicles, *problem.capacity))
    lines = [
        *([problem.name], [], ["CUSTOMER", "VEHICLE"], ["NUMBER", "NUMBER", "CAPACITY"], fleet, []),
        *(["CUSTOMER"], headings, [], *(map(exact, row) for row in table.tolist())),
    ]
    return "".join(" ".join(f"{cell:<11}" for cell in line).rstrip() + "\n" for line in lines)


def _line(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def _column_names(block: Block) -> list[str]:
    letters = re.sub("[^A-Z]", "", block.text.upper())
    if unknown := ANY_HEADING.sub(" ", letters).split():
        raise block.error(f"the column {unknown[0]} is not supported")
    names = [str(found.lastgroup) for found in ANY_HEADING.finditer(letters)]
    if len(set(names)) != len(names) or HEADINGS.keys() - {"pickup", *names}:
        raise block.error("the columns must be CUST NO., XCOORD., YCOORD., DEMAND, READY TIME, DUE DATE, SERVICE TIME")
    return names


def _title_and_fleet(text: str) -> tuple[str, list[float]]:
    """The name, and then the number of customers if it is stated, the vehicles and the capacity."""
    start = FLEET_START.search(text)
    if start is None or "CAPACITY" not in text.upper():
        raise InputError("the vehicles' NUMBER and CAPACITY are missing")
    title, rest = text[: start.start()].strip(), text[start.start() :]
    block = Block("the fleet", FLEET_WORDS.sub(" ", rest), _line(text, start.start()))
    numbers = block.values.tolist()
    if len(numbers) not in (2, 3):
        raise block.error(f"the fleet needs a NUMBER and a CAPACITY, but has {len(numbers)} numbers", 0)
    if rest.upper().index("CAPACITY") < rest.upper().find("NUMBER"):
        numbers = [*numbers[1:], numbers[0]]
    if not all(count >= 0 and count.is_integer() for count in numbers[:-1]):
        raise block.error("the numbers of customers and vehicles must be whole", 0)
    if len(numbers) == 3:
        check_size(int(numbers[0]))
    return title.rpartition("\n")[2].strip(), numbers
