"""MATE, the memetic algorithm of Liu, Tang and Yao (2021); docs/methods/mate.md maps it to the paper."""

from routewarp.search.papers.mate.driver import PROGRAMS, Settings, search

__all__ = ["PROGRAMS", "Settings", "search"]
