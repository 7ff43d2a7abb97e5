# Short enough to run live, with enough events for each device to compress as a long run does.
seed: 3
duration: 4m

groups:
  - name: meters
    devices: 2000
    network: lte-m
    firmware: config-poller
    with: { every: 20s }

cloud:
  config: { workers: 1000, service: { exponential: 2ms } }
