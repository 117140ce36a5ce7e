# The default solver's settings, each at its default. Pass a copy with --config; keys that are left out keep these.
# A step is one ruin and recreate. Heat is a temperature in units of the instance's typical arc.
algorithm: memetic

largest_population: 12  # The budget and the instance decide the size, up to this. --population overrides both.
founding_share: 0.4     # Of the budget, at most, for annealing the first population,
founding_steps: 2000    # and at most this many steps for each node of each member.
founding_heat: 1.5
child_steps: 150        # For each stop that a child's education covers.
child_heat: 0.3
final_heat: 0.04
stale_children: 100     # Restart after this many children with no gain.
fleet_share: 0.25       # Of the budget, at most, for fleet reduction.

group_stops: 250        # A solution of twice this size or more is annealed as groups of nearby routes,
group_routes: 8         # each with at least about this many routes.

removed: 10.0           # Stops in a step, on average; fewer where routes are short.
longest_string: 10
crossing: 0.1           # The share of steps that also exchange the tails of two routes.

feasible_share: 0.5     # A penalised chain's weights adapt so that each rule holds this share of the time,
drift: 10.0             # by at most this many doublings in one education.
leniency: 3.0           # The first population's weights start up to this many doublings low.
patience: 3.0           # How fast the price of a node that a roaming chain leaves out grows.
