"""The parallel simulated annealing of Wang, Mu, Zhao and Sutherland (2015); see docs/methods/p-sa.md."""

from routewarp.search.p_sa.driver import Settings, search

__all__ = ["Settings", "search"]
