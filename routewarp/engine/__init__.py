"""Internal: the host's side of the kernels. It loads a problem on a device, and launches work on it."""
