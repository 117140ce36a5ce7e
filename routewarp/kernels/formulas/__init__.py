"""The instance, the summaries of stretches of a route, their joins and their prices."""
