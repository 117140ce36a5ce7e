# Throughput and memory against population and customers: on one CPU thread, on all cores, and on the GPU.
# With no GPU its runs are recorded as failed, and the CPU's curves are drawn alone.
tasks: throughput
instances:
  - {generate: mixed, customers: [100, 300, 1000]}
populations: [1, 4, 16, 64, 256, 1024, 4096]
backends: [cpu, gpu]
threads: [1, null]  # null is all cores
