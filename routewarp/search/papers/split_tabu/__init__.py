"""The tabu search of Qiu, Fu, Eglese and Tang (2018) for loads in discrete batches; see docs/methods/split-tabu.md."""

from routewarp.search.papers.split_tabu.driver import PROGRAMS, Settings, search

__all__ = ["PROGRAMS", "Settings", "search"]
