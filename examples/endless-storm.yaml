# A short outage starts a retry storm that never ends, though the service has room for twice its usual load.
#
#   fleet-twin simulate endless-storm --fleet endless
#   fleet-twin sweep endless-storm --vary 'faults[0].for=1s..1m'
#   fleet-twin compare endless-storm --set cloud.config.shed=true --set cloud.config.queue=50
#
# Once the queue is longer than the devices' patience, every answer comes too late and is asked for again.
# The workers stay fully busy with requests that nobody is waiting for.
seed: 1
duration: 15m

groups:
  - name: meters
    devices: 1200
    firmware: config-poller
    with:
      every: 1m
      timeout: 5s
      retry: { policy: fixed, base: 5s }

cloud:
  config: { workers: 4, service: { exponential: 100ms } }

faults:
  - { kind: cloud-outage, at: 3m, for: 1m }
