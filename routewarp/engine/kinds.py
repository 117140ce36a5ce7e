"""The names of moves, and how a table's positions relate to a kernel's cuts."""

from collections.abc import Iterable

import numpy as np

from routewarp.engine.engine import Engine
from routewarp.kernels.sweep.moves import ADD_RELOAD, DROP_RELOAD, INSERT, REVERSE, TAILS, sizes
from routewarp.model.errors import InputError

KINDS = {
    "relocate": 4 * 1,
    "or-opt-2": 4 * 2,
    "or-opt-3": 4 * 3,
    "swap": 4 * 1 + 1,
    **{f"swap-{a}-{b}": 4 * a + b for a in (2, 3) for b in range(1, a + 1)},
    "2-opt*": TAILS,
    "2-opt": REVERSE,
    "add-reload": ADD_RELOAD,
    "drop-reload": DROP_RELOAD,
    "insert": INSERT,
}
NAMES = {kind: name for name, kind in KINDS.items()}
FAMILIES = {
    "or-opt": ("or-opt-2", "or-opt-3"),
    "exchange": ("swap-2-1", "swap-2-2"),
    "reload": ("add-reload", "drop-reload"),
}
BASIC = ("relocate", "swap", "2-opt*", "reload")
WIDE = (*BASIC, "or-opt", "exchange", "2-opt")


def kind_of(name: str) -> int:
    if name not in KINDS:
        raise InputError(f"{name!r} is not one move. Choose from {', '.join(FAMILIES.get(name, KINDS))}.")
    return KINDS[name]


def mirror(kind: int) -> int:
    a, b = sizes(kind)
    return 4 * b + a if kind < REVERSE else kind


def kind_bits(names: Iterable[str], reloads: bool) -> int:
    """A bit for each kind that the named moves and families need, from both sides."""
    names = [names] if isinstance(names, str) else names
    kinds = {kind_of(each) for name in names for each in FAMILIES.get(name, [name])}
    if INSERT in kinds:
        raise InputError("Insertions need their customers: use best_insertions.")
    return sum(1 << kind for kind in kinds | set(map(mirror, kinds)) if reloads or kind <= REVERSE)


def longest_string(bits: int) -> int:
    return max([1, *(max(sizes(kind)) for kind in range(REVERSE) if bits >> kind & 1)])


def offsets(kind: int) -> tuple[int, int]:
    """A table's i and j less the two cuts: a string is named by its first position, and a gap by the one before."""
    a, b = sizes(kind)
    return {REVERSE: (1, 0), DROP_RELOAD: (1, 1)}.get(kind, (min(a, 1), min(b, 1)))


def named(kind: int, i: int, j: int) -> tuple[str, int, int]:
    """A kernel's move as a table has it."""
    if kind == INSERT:
        return "insert", j, i
    if kind not in NAMES:
        kind, i, j = mirror(kind), j, i
    return NAMES[kind], i + offsets(kind)[0], j + offsets(kind)[1]


def checked(engine: Engine, row: np.ndarray, name: str, i: int, j: int) -> tuple[int, int, int]:
    """A table's move as a kernel takes it, if it can be made on this packed row."""
    kind, depots, reload = kind_of(name), np.flatnonzero(row == 0), engine.reload
    node = i - (engine.problem.depots - 1)
    first, second = (j, j) if kind == INSERT else (i - offsets(kind)[0], j - offsets(kind)[1])
    if first > second and kind < REVERSE:
        kind, first, second = mirror(kind), second, first
    a, b = sizes(kind)
    possible = 0 <= first <= second < depots[-1] - b and (row[first + 1 : first + a + 1] > 0).all()
    if possible:
        one_route = (row[first + 1 : second + 1] > 0).all()
        possible = (row[second + 1 : second + b + 1] > 0).all() and {
            TAILS: not one_route,
            REVERSE: one_route,
            ADD_RELOAD: first == second and engine.problem.reloads,
            DROP_RELOAD: first == second and row[first + 1] >= reload,
            INSERT: kind == INSERT and 0 < node < reload and engine.may_enter(row)[node],
        }.get(kind, first + a <= second)
    if not possible:
        raise InputError(f"There is no {name} move at ({i}, {j}) of this solution.")
    return kind, int(first), int(node if kind == INSERT else second)
