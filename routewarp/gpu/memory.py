"""Device memory: CuPy arrays."""

from typing import Any

import numpy as np

from routewarp.kernels.language.backend import Shape
from routewarp.kernels.language.tables import table_at


class DeviceBuffer:
    """All goes through the default stream, as the kernels do, whichever stream the caller has made current."""

    def __init__(self, cupy: Any, shape: Shape, full: Shape) -> None:
        with cupy.cuda.Stream.null:
            cells = cupy.zeros(full, np.int32)
        self._cupy, self._cells = cupy, cells[: shape[0], : shape[1], : shape[2]]
        self.table = table_at(int(cells.data.ptr), full[2], full[1] * full[2])

    def _on_device(self, index: Any) -> Any:
        if isinstance(index, tuple):
            return tuple(map(self._on_device, index))
        return self._cupy.asarray(index) if isinstance(index, np.ndarray | list) else index

    def read(self, index: Any = ...) -> np.ndarray:
        with self._cupy.cuda.Stream.null:
            return self._cupy.asnumpy(self._cells[self._on_device(index)])

    def write(self, index: Any, values: Any) -> None:
        with self._cupy.cuda.Stream.null:
            self._cells[self._on_device(index)] = self._cupy.asarray(np.asarray(values, np.int32))
