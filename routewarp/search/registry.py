"""The algorithms by name. Each is a module with a frozen dataclass `Settings` and `search(run, settings)`."""

ALGORITHMS = {
    "memetic": "routewarp.search.memetic",
    "tabu": "routewarp.search.tabu",
    "mate": "routewarp.search.mate",
    "p-sa": "routewarp.search.p_sa",
    "vns-bsts": "routewarp.search.vns_bsts",
    "split-tabu": "routewarp.search.split_tabu",
    "sih": "routewarp.search.hertog.sih",
    "vnd": "routewarp.search.hertog.vnd",
    "vnd-tabu": "routewarp.search.hertog.vnd_tabu",
    "alns": "routewarp.search.hertog.alns",
    "mip": "routewarp.search.hertog.mip",
}
