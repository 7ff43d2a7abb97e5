# The workload of `npm run bench -- threads`: an hour of 10,000 devices, whose fetches keep 3.3 workers busy.
seed: 7
duration: 1h
groups:
  - name: meters
    devices: 10000
    firmware: config-poller
    with: { every: 5m }
cloud:
  config: { service: { exponential: 100ms } }
