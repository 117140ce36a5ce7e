"""OSRM's answers, kept in the user's cache directory."""

import contextlib
import hashlib
import io
import time
import warnings
from pathlib import Path

import numpy as np

from routewarp.formats.atomic import write_whole
from routewarp.model.errors import InputError, InputWarning

FOLDER = "osrm-1"  # The number is the version of a tile's layout.
USUAL_DAYS = 30.0  # Roads change, so answers do not keep for ever.
_DAY = 24 * 3600


class TileCache:
    """One file a tile or a line, named by a hash of its request. With `days` 0 it does nothing."""

    def __init__(self, days: float) -> None:
        from platformdirs import user_cache_path

        self._folder = user_cache_path("routewarp", appauthor=False) / FOLDER
        self._lifetime = days * _DAY
        self._writable = days > 0
        if days > 0:
            self._remove_expired()

    def load(self, url: str, shape: tuple[int, ...]) -> np.ndarray | None:
        """The tile, or None if it is absent, too old or damaged. `shape` is that of its last axes."""
        path = self._path(url)
        try:
            if self._lifetime == 0 or _age(path) > self._lifetime:
                return None
            tile = np.load(path)
        except (OSError, ValueError, EOFError):
            return None
        return tile if tile.shape[-len(shape) :] == shape else None

    def store(self, url: str, tile: np.ndarray) -> None:
        if not self._writable:
            return
        data = io.BytesIO()
        np.save(data, tile)
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            write_whole(self._path(url), data.getvalue())
        except (OSError, InputError) as error:
            self._writable = False
            warnings.warn(f"OSRM's answers are not cached: {error}", InputWarning, stacklevel=2)

    def _path(self, url: str) -> Path:
        return self._folder / f"{hashlib.sha256(url.encode()).hexdigest()}.npy"

    def _remove_expired(self) -> None:
        """Every day's orders make new tiles, so without this the folder would only grow."""
        for path in self._folder.glob("*.npy"):
            with contextlib.suppress(OSError):
                if _age(path) > max(self._lifetime, USUAL_DAYS * _DAY):
                    path.unlink()


def _age(path: Path) -> float:
    return time.time() - path.stat().st_mtime
