"""The algorithms by name. Each is a module with `Settings`, its kernels as `PROGRAMS`, and `search(run, settings)`."""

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
