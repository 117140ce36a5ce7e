"""One module for each format that is read or written."""

from routewarp.formats.instances import read
from routewarp.formats.plans import read_history, read_plan

__all__ = ["read", "read_history", "read_plan"]
