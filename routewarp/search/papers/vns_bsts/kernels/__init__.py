"""The kernels that only this method uses."""
