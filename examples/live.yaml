# A small fleet that is busy enough to watch. Run it with --live, then change a config or inject a fault.
duration: 7d

groups:
  - name: meters
    devices: 150
    firmware: config-poller
    with: { every: 20s, arrivals: fixed }
    labels:
      region: [north, south]
      carrier: { alpha: 40%, beta: 60% }

  - name: pumps
    devices: 40
    network: nb-iot
    firmware: http-telemetry
    with: { every: 30s }
    labels:
      region: [north, south]
      carrier: alpha

  # These have no application, and wait for a remote client to attach to them.
  - name: spares
    devices: 10
    firmware: none
