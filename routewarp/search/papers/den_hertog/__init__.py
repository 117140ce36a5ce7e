"""The methods of den Hertog (2022). Its "route" is our trip, its "tour" our route, and its "schedule" our solution."""
