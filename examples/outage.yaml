# A carrier fails for ten minutes. Watch its devices drop off, retry, and come back.
seed: 7
start: 2031-03-04T00:00:00Z
duration: 1h

groups:
  - name: meters
    devices: 4000
    network: lte-m
    firmware: config-poller
    with:
      every: 5m
      timeout: 10s
      retry: { policy: full-jitter, base: 1s, cap: 2m }
    labels:
      region: [north, south]
      carrier: { alpha: 40%, beta: 60% }

  - name: pumps
    devices: 1000
    network: nb-iot
    firmware: config-poller
    with:
      every: 10m
      timeout: 20s
    labels:
      region: [north, south]
      carrier: alpha

cloud:
  config: { workers: 4, service: { exponential: 100ms } }

faults:
  - { kind: network-outage, at: 20m, for: 10m, labels: { carrier: alpha } }
