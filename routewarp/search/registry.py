"""The algorithms by name. Each is a module with `Settings`, its kernels as `PROGRAMS`, and `search(run, settings)`.

One that can honour the rules beyond the classic ones lists its kernels for them as `FLEET_PROGRAMS`.
"""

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


def programs_of(driver: ModuleType, has_fleet: bool = False, wide: bool = True) -> list[Any]:
    """All that it may launch."""
    return [
        *(getattr(driver, "FLEET_PROGRAMS", ()) if has_fleet else driver.PROGRAMS),
        *getattr(driver, "WIDE_PROGRAMS", ()) * wide,
    ]
