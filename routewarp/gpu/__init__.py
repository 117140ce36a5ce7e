"""Internal: the CUDA back end, and the only place that imports numba.cuda or CuPy."""
