"""Internal: all code that runs on a device, written once for the CPU and the GPU."""
