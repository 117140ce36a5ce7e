"""The batch evaluator: host code that holds populations on a device and launches the shared kernels on them.

Only the names that `routewarp` exports are public.
"""
