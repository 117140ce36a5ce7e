"""Internal: the CPU back end, which runs the shared kernels on vector instructions and threads."""
