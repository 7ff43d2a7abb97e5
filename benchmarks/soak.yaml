# The fleet of `npm run bench:soak`, which sets the duration and injects the faults.
rampUp: 20s
groups:
  - name: meters
    devices: 2000
    firmware: config-poller
    with: { every: 1m, keys: [settings, { key: api-key, store: SECRET }] }
    labels: &labels { site: field, carrier: [alpha, beta] }
  - { name: pumps, devices: 400, network: nb-iot, firmware: http-telemetry, labels: *labels }
  - { name: sensors, devices: 200, firmware: sleepy-sensor, with: { every: 2m }, labels: *labels }
  - { name: loggers, devices: 200, firmware: stream-logger, labels: *labels }
  # For remote clients. No fault is aimed at them, so each of their fetches must be answered.
  - { name: client0, devices: 200, network: ideal, firmware: none }
configs:
  - { key: settings, value: '{"reportEverySeconds":300}' }
  - { key: api-key, store: SECRET, value: soak }
