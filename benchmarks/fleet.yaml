# The workload of most benchmarks: a large fleet that boots, polls, loses a part to an outage, and recovers.
seed: 7
duration: 1h
groups:
  - name: meters
    devices: 100000
    network: lte-m
    firmware: config-poller
    with: { every: 5m, arrivals: poisson, timeout: 10s }
cloud:
  config: { workers: 100, service: { exponential: 100ms } }
faults:
  - { kind: network-outage, at: 30m, for: 10m, share: 40% }
