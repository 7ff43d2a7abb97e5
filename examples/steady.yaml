# An ordinary day: how many workers does the config service need?
#
#   fleet-twin plan steady --vary cloud.config.workers=1..64 --slo 'config.wait.mean<5ms'
#   fleet-twin plan steady --vary devices=1000..20000 --slo 'config.latency.p99<2s'
#
# 40 fetches a second of 200ms each keep 8 workers busy, yet it takes many more to keep the waits short.
seed: 1
duration: 30m

groups:
  - name: meters
    devices: 4800
    firmware: config-poller
    with: { every: 2m }

cloud:
  config: { workers: 10, service: { exponential: 200ms } }
