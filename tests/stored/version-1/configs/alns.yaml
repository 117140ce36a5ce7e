# den Hertog (2022): Large Neighborhood Search, with the settings of section 6.1.3. See docs/methods/den-hertog.md.
algorithm: alns
population: 25  # Independent runs, in step. Fewer where they would hold more than 5,000 customers in all.
alpha: 0.9  # The weight of duration against distance in the insertion cost (section 6.1.1).
after: vnd  # Or sih, or vnd-tabu at its default settings.
random_share: 0.25  # Of the customers, taken by Random Removal,
cost_share: 0.15  # by Cost Removal,
cluster_share: 0.15  # and by Cluster Removal.
grasp_share: 0.05  # GRASP draws from this many of the cheapest places, as a share of the customers.
regret: 4  # Regret compares a customer's cheapest place with the one of this rank.
# A method's weight is multiplied by its reward after a gain, and otherwise by its decay.
# These four are from the middle of the values in table 7, and may not be the ones that the thesis chose.
destroy_reward: 1.2
destroy_decay: 0.975
repair_reward: 1.2
repair_decay: 0.975
stale_iterations: 100  # A run ends after this many iterations with no new best.
