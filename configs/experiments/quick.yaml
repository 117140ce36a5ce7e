# A small grid with every table and plot in it. About half a minute, once the kernels are compiled.
tasks: [throughput, solve]
instances:
  - {generate: mixed, customers: [50, 200]}
algorithms: [memetic]
populations: [1, 16]
seeds: [1, 2]
time_limit: 2
