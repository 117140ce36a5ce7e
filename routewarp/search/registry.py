"""The algorithms by name. Each is a module with `Settings`, its kernels as `PROGRAMS`, and `search(run, settings)`."""

from types import ModuleType
from typing import Any

ALGORITHMS = {
    "memetic": "routewarp.search.memetic",
    "tabu": "routewarp.search.tabu",
    "mate": "routewarp.search.papers.mate",
    "p-sa": "routewarp.search.papers.p_sa",
    "vns-bsts": "routewarp.search.papers.vns_bsts",
    "split-tabu": "routewarp.search.papers.split_tabu",
    "sih": "routewarp.search.papers.den_hertog.sih",
    "vnd": "routewarp.search.papers.den_hertog.vnd",
    "vnd-tabu": "routewarp.search.papers.den_hertog.vnd_tabu",
    "alns": "routewarp.search.papers.den_hertog.alns",
    "mip": "routewarp.search.papers.den_hertog.mip",
}


def programs_of(driver: ModuleType) -> list[Any]:
    """All that it may launch: with those that only a wide search needs."""
    return [*driver.PROGRAMS, *getattr(driver, "WIDE_PROGRAMS", ())]
