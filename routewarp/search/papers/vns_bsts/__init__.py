"""VNS-BSTS, the two-stage algorithm of Shi, Zhou, Boudouh and Grunder (2020); see docs/methods/vns-bsts.md."""

from routewarp.search.papers.vns_bsts.driver import PROGRAMS, search
from routewarp.search.papers.vns_bsts.settings import Settings

__all__ = ["PROGRAMS", "Settings", "search"]
