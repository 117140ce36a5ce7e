# The settings of --algorithm tabu, each at its default. Pass a copy with --config; keys that are left out keep these.
algorithm: tabu

population: 4           # Searches in step. --population overrides it.
shortest_tenure: 5      # A customer may not return to a route for a number of steps drawn from this range.
longest_tenure: 15
diversification: 0.01   # Typical arcs added to a worsening move, for each time its customer has left that route.
first_weight: 10.0      # Typical arcs for a stop's worth of time warp, or a node's worth of excess load.
reweigh_every: 4        # Steps between changes of the penalties. Each change costs one whole sweep.
reweigh_factor: 1.3     # A broken rule's weight is multiplied by this, and a kept one's divided.
round_length: 500       # Steps after which some members take up the best solution.
emptying_share: 0.6     # Of the budget, during which each round ends with an attempt to empty a route,
emptying_steps: 200     # of this many ruin-and-recreate steps for each node.
stuck_steps: 150        # A member that has been infeasible for this long takes up the best solution.
stale_rounds: 10        # With no limit, stop after this many rounds with no gain.
