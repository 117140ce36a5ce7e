"""A matrix file labelled by id: origins down the first column, destinations along the header."""

import contextlib
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from routewarp.formats.orders import clock, numerals
from routewarp.formats.orders.faults import Faults, some
from routewarp.formats.orders.table import Table, find_header
from routewarp.model.errors import InputError

_NO_ROAD = {"inf", "+inf", "infinity", "∞", "no road", "null"}


def read_matrix(
    tables: Sequence[Table], ids: Sequence[str], are_durations: bool, decimal: str | None, faults: Faults
) -> np.ndarray:
    """The rows and columns of `ids`, in that order. The file may have them in any order, and others too."""
    node_of = _labels(ids)
    table, (top, header) = find_header(tables, lambda cells: _header_score(cells, node_of))
    header, label_at = _label_column(header, next(table.filled_rows(top), (0, [""]))[1], node_of)
    columns: dict[int, int] = {}
    for index, label in enumerate(header):
        node = node_of(label) if index != label_at else None
        if node is not None and columns.setdefault(node, index) != index:
            faults.add(f"{table.source}, row {top}", f"{label!r} heads two columns")
    if not columns:
        raise InputError(
            f"{table.source}: no row has the ids ({some(ids)}); a matrix has them in its first row and first column"
        )

    mark = decimal or _decimal_mark(table, top, label_at)
    parse = clock.duration if are_durations else numerals.amount
    matrix, rows = np.zeros((len(ids), len(ids))), dict[int, int]()
    targets = np.array(list(columns))
    for number, cells in table.filled_rows(top):
        place = f"{table.source}, row {number}"
        if any(cells[len(header) :]):
            faults.add(place, "it has more cells than the header; is a decimal comma taken for a separator?")
        origin = node_of(cells[label_at]) if label_at < len(cells) else None
        if origin is None:
            continue
        cells = cells + [""] * (len(header) - len(cells))
        if rows.setdefault(origin, number) != number:
            faults.add(place, f"{ids[origin]!r} has row {rows[origin]} already")
        if origin in columns:
            cells[columns[origin]] = "0"  # People leave the diagonal blank, or put a dash there.
        matrix[origin, targets], bad = _values([cells[index] for index in columns.values()], parse, mark)
        for (text, cause), indices in bad.items():
            faults.add_cell(table.source, number, some([ids[node] for node in targets[indices]]), text, cause)
    for kind, present in (("column", columns), ("row", rows)):
        if missing := [repr(label) for node, label in enumerate(ids) if node not in present]:
            hint = "; if the depot has another label, give that as depot.id" if missing == [repr(ids[0])] else ""
            faults.add(table.source, f"there is no {kind} for {some(missing)}{hint}")
    table.warn()
    return matrix


def _labels(ids: Sequence[str]) -> Callable[[str], int | None]:
    """Finds a label's node. Letter case counts only between ids that differ in nothing else."""
    exact = {label: node for node, label in enumerate(ids)}
    folded: dict[str, int | None] = {}
    for node, label in enumerate(ids):
        folded[_folded(label)] = None if _folded(label) in folded else node
    return lambda label: exact.get(label, folded.get(_folded(label)))


def _folded(label: str) -> str:
    """Some systems store an accent as a character of its own."""
    return unicodedata.normalize("NFC", label).casefold()


def _header_score(cells: list[str], node_of: Callable[[str], int | None]) -> int:
    """The ids in a row. One that starts with an id is most likely data, whose numbers can look like numeric ids."""
    nodes = set(map(node_of, cells[1:])) - {None}
    return len(nodes) + (bool(nodes) and node_of(cells[0]) is None)


def _label_column(header: list[str], first: list[str], node_of: Callable[[str], int | None]) -> tuple[list[str], int]:
    """The header, in line with the first row of data, and the column that has the rows' labels."""
    start = next((index for index, cell in enumerate(first) if cell), 0)
    if start >= len(header) or node_of(header[start]) is None:
        return header + [""] * (start + 1 - len(header)), start
    if len(first) == len(header) + 1 and first[-1]:  # Some programs leave out the corner cell.
        return ["", *header], start
    pairs = enumerate(zip(header, first, strict=False))
    return header, next((at for at, (top, cell) in pairs if node_of(top) is None and node_of(cell) is not None), start)


def _without(cells: list[str], index: int) -> list[str]:
    return cells[:index] + cells[index + 1 :]


def _decimal_mark(table: Table, top: int, label_at: int) -> str | None:
    for _, cells in table.filled_rows(top):
        if mark := numerals.decimal_mark(cell for cell in _without(cells, label_at) if not cell.isdigit()):
            return mark
    return table.usual_mark("".join(_without(cells, label_at)) for _, cells in table.filled_rows(top))


def _values(
    texts: list[str], parse: Callable[[str, str | None], float], mark: str | None
) -> tuple[np.ndarray, dict[tuple[str, str], list[int]]]:
    """One row's numbers, and for each bad text and its cause the places that have it."""
    bad: dict[tuple[str, str], list[int]] = defaultdict(list)
    joined = "\n".join(texts)
    # A row of plain numbers goes to numpy whole: a matrix has millions of cells.
    if not joined.translate(str.maketrans("", "", f"0123456789\n{mark or ''}")):
        with contextlib.suppress(ValueError):
            return np.array(joined.replace(",", ".").split("\n"), dtype=float).reshape(len(texts)), bad
    values = np.zeros(len(texts))
    for index, text in enumerate(texts):
        try:
            values[index] = np.inf if text.lower() in _NO_ROAD else parse(text, mark)
        except ValueError as error:
            bad[text, f"{error if text else 'is empty'}; write a number, or inf for no road"].append(index)
    return values, bad
