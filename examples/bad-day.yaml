# Four kinds of device through a flaky carrier, a cloud outage, a power cut and an update that retries too hard.
seed: 3
duration: 2h

groups:
  - name: meters
    devices: 1000
    firmware: config-poller
    labels: { carrier: [alpha, beta] }
  - name: chargers
    devices: 500
    firmware: http-telemetry
    with: { every: 2m }
    labels: { carrier: [alpha, beta] }
  - name: probes
    devices: 500
    network: nb-iot
    firmware: sleepy-sensor
    with: { every: 30m }
    minimumCheckIn: 20m
  - name: pumps
    devices: 100
    firmware: stream-logger

cloud:
  http: { workers: 8, service: { exponential: 200ms }, queue: 100, errors: 1% }

faults:
  - { kind: flapping, at: 10m, for: 10m, labels: { carrier: beta }, share: 30% }
  - { kind: cloud-outage, at: 30m, for: 5m }
  - { kind: enhance-calm, at: 35m, for: 5m, share: 50% }
  - { kind: power-cut, at: 50m, for: 10m, group: chargers, share: 40% }
  - kind: update-rollout
    at: 70m
    over: 15m
    group: meters
    share: 25%
    version: '2.0'
    firmware: config-poller
    with:
      retry: { policy: fixed, base: 200ms }
  - { kind: cloud-outage, service: config, at: 100m, for: 2m }
