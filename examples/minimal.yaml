# The least that a scenario has to say. Everything else has a default.
groups:
  - name: sensors
    devices: 100
    firmware: config-poller
