# The cloud goes away for two minutes, and devices that back off without jitter come back in waves.
#
#   fleet-twin compare storm storm-jitter
#   fleet-twin plan storm --vary cloud.gateway.queue=100..5000 --slo 'recovery.p99<10m'
#
# All of them lost the server at one moment, so all try again at the same moments. Each wave fills the
# gateway's queue, the rest are refused, and in between the gateway is idle.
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
      retry: { policy: exponential, base: 2s, cap: 2m }

cloud:
  gateway: { workers: 16, rate: 50/s, queue: 200 }

faults:
  - { kind: cloud-outage, at: 10m, for: 2m }
