# The workload of `npm run bench:live`: 2,000 fetches a second, each of a config and a secret, on a network
# that takes no time. So a round trip is that of the config service alone.
duration: 40s
groups:
  - name: meters
    devices: 10000
    network: ideal
    firmware: config-poller
    with:
      every: 5s
      arrivals: fixed
      keys: [settings, { key: api-key, store: SECRET }]
