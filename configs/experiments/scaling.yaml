# Throughput and memory against customers, on the GPU if there is one.
tasks: throughput
instances:
  - {generate: mixed, customers: [100, 300, 1000, 3000, 10000]}
populations: [1, 16]
