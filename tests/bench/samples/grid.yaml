# The experiment that records-version-1.jsonl was made by.
tasks: [throughput, solve]
instances: {generate: mixed, customers: [12, 30]}
algorithms: tabu
populations: [1, 4]
backends: cpu
iterations: 20
