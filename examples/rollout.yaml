# An update restarts every device, and each then fetches its secret: how fast may the rollout go?
#
#   fleet-twin plan rollout --vary 'faults[0].over=0s..30m' --slo 'config.failures<0.1%'
#   fleet-twin compare rollout --set 'faults[0].over=5m,15m'
#
# The config service has next to nothing to do all day, and is sized for that.
seed: 1
duration: 1h
rampUp: 10m

groups:
  - name: chargers
    devices: 3000
    firmware: http-telemetry
    with: { every: 20m }

cloud:
  config: { workers: 2, service: { exponential: 200ms } }

faults:
  - { kind: update-rollout, at: 15m, over: 1m, version: '2.0' }
