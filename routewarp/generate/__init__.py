"""Made-up problems that a seed names."""

from routewarp.generate.planar import generate

__all__ = ["generate"]
