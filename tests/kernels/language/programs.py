from typing import NamedTuple

from routewarp.kernels.language.keys import index_in, key_of, value_in
from routewarp.kernels.language.lanes import Team, program
from routewarp.kernels.language.numbers import Int64, int32, ratio, weigh
from routewarp.kernels.language.random_numbers import below, draw, exponential
from routewarp.kernels.language.tables import Table, load_int64, store_int64

ROWS = 13


class Settings(NamedTuple):
    switch: bool
    factors: tuple[int, ...]


class Job(NamedTuple):
    cells: Table
    large: Int64


@program
def arithmetic(team: Team, settings: Settings, job: Job, item: int) -> None:
    cells = job.cells
    any_value, small = cells[0, item], cells[1, item]
    cells[2, item], cells[3, item] = divmod(any_value, small)
    cells[4, item], cells[5, item] = draw(any_value, small), below(any_value, item, small)
    cells[6, item] = exponential(any_value, small)
    cells[7, item], cells[8, item] = value_in(key_of(any_value, small)), index_in(key_of(any_value, small))
    cells[9, item] = weigh(small, ratio(7, 3), 50_000)
    for factor in settings.factors:
        for step in range(factor, 0, -2):
            cells[10, item] += step * small if settings.switch else -step
    store_int64(cells, 11, 0, job.large + any_value)
    cells[12, item] = int32(load_int64(cells, 11, 0) >> 12) + (small > 100) + max(small, 5000, item)


@program
def overflowing(team: Team, settings: Settings, job: Job, item: int) -> None:
    job.cells[0, 0] = item << 32
