# The default solver beside PyVRP, on one thread and equal time. 18 minutes; needs the pyvrp extra.
# For published instances, list their files, and name a CSV of their best known values as `references`.
instances:
  - {generate: [random, clustered, mixed], customers: [200, 1000]}
algorithms: [memetic, pyvrp]
backends: cpu
threads: 1
seeds: [1, 2, 3]
time_limit: 30
