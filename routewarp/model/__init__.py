"""The problem, the plan and a plain float64 checker. Nothing here knows of kernels."""
