const DAY_MINUTES = 24 * 60;

/** What befalls the fleet on each day, at a minute of that day. */
const DAILY_FAULTS = [
  { minute: 187, kind: 'network-outage', for: '25m', labels: { carrier: 'alpha' } },
  { minute: 431, kind: 'flapping', for: '20m', share: '5%' },
  { minute: 709, kind: 'cloud-brownout', for: '15m', errors: '10%' },
  { minute: 953, kind: 'power-cut', for: '10m', labels: { region: 'north' }, share: '20%' },
  { minute: 1201, kind: 'application-crash', over: '1h', share: '2%' },
];

const LABELS = {
  region: ['north', 'south', 'east', 'west'],
  carrier: { alpha: '30%', beta: '45%', gamma: '25%' },
};

/** With 10,000 devices, a day is just over 10M events. A sleepy sensor changes its network reasons at every reading. */
export function historyScenario(devices: number, days: number) {
  const group = (name: string, share: number, network: string, firmware: string, every: string) => ({
    name,
    devices: Math.ceil(devices * share),
    network,
    firmware,
    with: { every },
    labels: LABELS,
  });
  return {
    seed: 7,
    start: '2031-03-04T00:00:00Z',
    duration: `${days}d`,
    rampUp: '5m',
    groups: [
      group('meters', 0.6, 'lte-m', 'config-poller', '10m'),
      group('sensors', 0.4, 'nb-iot', 'sleepy-sensor', '20m'),
    ],
    faults: Array.from({ length: days }, (_, day) =>
      DAILY_FAULTS.map(({ minute, ...fault }) => ({ ...fault, at: `${day * DAY_MINUTES + minute}m` })),
    ).flat(),
  };
}
