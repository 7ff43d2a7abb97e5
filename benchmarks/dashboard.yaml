# The fleet that the dashboard is timed on: 100,000 devices, one carrier's outage, and just over 20M events.
seed: 7
start: 2031-03-04T00:00:00Z
duration: 155m
groups:
  - name: meters
    devices: 100000
    network: lte-m
    firmware: config-poller
    with: { every: 5m, arrivals: poisson, timeout: 10s, keys: [settings] }
    labels:
      region: [north, south, east, west]
      carrier: { alpha: 30%, beta: 45%, gamma: 25% }
configs:
  - { key: settings, value: '{"rate":5}' }
cloud:
  config: { workers: 100, service: { exponential: 100ms } }
faults:
  - { kind: network-outage, at: 1h, for: 10m, labels: { carrier: alpha } }
  - { kind: config-change, at: 145m, key: settings, value: '{"rate":1}' }
