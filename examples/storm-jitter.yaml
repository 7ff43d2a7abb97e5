# The example storm with one word changed: jitter spreads the tries out, and the gateway is never idle.
#
#   fleet-twin compare storm storm-jitter
#   fleet-twin plan storm-jitter --vary cloud.gateway.rate=10..200 --slo 'recovery.p99<5m'
seed: 1
duration: 1h
rampUp: 5m

groups:
  - name: meters
    devices: 5000
    firmware: config-poller
    with: { every: 30m }
    reconnect:
      timeout: 30s
      retry: { policy: full-jitter, base: 2s, cap: 2m }

cloud:
  gateway: { workers: 16, rate: 50/s, queue: 200 }

faults:
  - { kind: cloud-outage, at: 10m, for: 2m }
