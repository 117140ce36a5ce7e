"""The parallel simulated annealing of Wang, Mu, Zhao and Sutherland (2015); see docs/methods/p-sa.md."""

from routewarp.search.papers.p_sa.driver import PROGRAMS, Settings, search

__all__ = ["PROGRAMS", "Settings", "search"]
