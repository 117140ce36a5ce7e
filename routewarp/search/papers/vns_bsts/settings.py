"""The defaults are those of the paper's Table 4; configs/vns-bsts.yaml explains each."""

from dataclasses import dataclass

from routewarp.search.settings import setting


@dataclass(frozen=True)
class Settings:
    population: int = 8
    rounds: int = 20
    vns_patience: float = setting(100.0, least=0, most=10_000)
    tabu_patience: int = 100
    tenure: float = setting(0.4, most=100)
    diversification: float = setting(0.1, least=0, most=1)
    intensify_every: int = 10
    push_weight: float = setting(1.0, least=0)
    geni_neighbours: int = setting(5, most=1000)
