# Does a larger population give a better plan in the same time? 15 minutes, on the GPU if there is one.
instances:
  - {generate: [random, clustered, mixed], customers: 400}
algorithms: [memetic, tabu]
populations: [1, 4, 16, 64, 256]
seeds: [1, 2, 3]
time_limit: 10
