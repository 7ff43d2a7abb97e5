/** A scenario whose incident is fitted, and changes that are then made to both it and the fitted file. */
export interface Truth {
  readonly name: string;
  readonly scenario: object;
  readonly whatIfs: readonly WhatIf[];
}

export type WhatIf =
  { readonly fleetTimes: number } | { readonly rateTimes: number } | { readonly retry: string };

const outage = (kind: string, more = {}) => [{ kind, at: '3h', for: '10m', group: 'hit', ...more }];

function fleet(group: object, faults: object[], cloud = {}, devices = 600) {
  const groups = [
    { name: 'hit', devices, firmware: 'none', ...group },
    { name: 'others', devices: 200, firmware: 'none' },
  ];
  return { duration: '7h', rampUp: '170m', groups, cloud, faults };
}

function senders(firmware: string, options: object, fault: object, cloud = {}) {
  const groups = [{ name: 'hit', devices: 400, firmware, with: options }];
  return { duration: '1h', rampUp: '1m', groups, cloud, faults: [{ at: '20m', for: '5m', ...fault }] };
}

const retrying = (policy: string, base: string, cap: string) => ({
  reconnect: { retry: { policy, base, cap } },
});
const gateway = (rate: number, more = {}) => ({ gateway: { rate, ...more } });
const crashes = (kind: string, times: number) =>
  Array.from({ length: times }, (_, index) => ({ kind, at: `${10_800 + 40 * index}s`, group: 'hit' }));

export const TRUTHS: readonly Truth[] = [
  {
    name: 'Full jitter up to 2m',
    scenario: fleet(retrying('full-jitter', '1s', '2m'), outage('cloud-outage')),
    whatIfs: [{ retry: 'cap=30s' }, { fleetTimes: 3 }],
  },
  {
    name: 'Equal jitter up to 10m, hit over 1m',
    scenario: fleet(
      retrying('equal-jitter', '5s', '10m'),
      outage('cloud-outage', { over: '1m', for: '30m' }),
    ),
    whatIfs: [{ retry: 'cap=1m' }, { fleetTimes: 3 }],
  },
  {
    name: 'Gateway of 2/s, full jitter',
    scenario: fleet(retrying('full-jitter', '1s', '30s'), outage('cloud-outage'), gateway(2, { queue: 20 })),
    whatIfs: [{ rateTimes: 2 }, { fleetTimes: 3 }],
  },
  {
    name: 'Gateway of 5/s, no jitter',
    scenario: fleet(retrying('exponential', '1s', '5m'), outage('cloud-outage'), gateway(5, { queue: 20 })),
    whatIfs: [{ retry: 'policy=full-jitter' }, { rateTimes: 2 }, { fleetTimes: 3 }],
  },
  {
    name: 'Gateway of 4/s that serves those who gave up',
    scenario: fleet(retrying('exponential', '1s', '5m'), outage('cloud-outage'), gateway(4)),
    whatIfs: [{ retry: 'policy=full-jitter' }, { rateTimes: 2 }],
  },
  {
    name: 'Power cut, gateway of 3/s',
    scenario: fleet({}, outage('power-cut'), gateway(3, { shed: true })),
    whatIfs: [{ rateTimes: 2 }, { fleetTimes: 3 }],
  },
  {
    name: 'Network outage, own delays',
    scenario: fleet({ network: { rescan: { p10: '10s', p50: '40s', p90: '3m' } } }, outage('network-outage')),
    whatIfs: [{ fleetTimes: 3 }],
  },
  {
    name: 'Network outage, even own delays',
    scenario: fleet({ network: { rescan: { uniform: ['0s', '2m'] } } }, outage('network-outage')),
    whatIfs: [{ fleetTimes: 3 }],
  },
  {
    name: 'Network outage on LTE-M',
    scenario: fleet({}, outage('network-outage')),
    whatIfs: [{ fleetTimes: 3 }],
  },
  { name: 'Flapping', scenario: fleet({}, outage('flapping'), {}, 200), whatIfs: [] },
  { name: 'Kernel crash', scenario: fleet({}, crashes('kernel-crash', 1), {}, 200), whatIfs: [] },
  { name: 'Crash loop', scenario: fleet({}, crashes('kernel-crash', 8), {}, 50), whatIfs: [] },
  {
    name: 'Config outage, full jitter up to 1m',
    scenario: senders(
      'config-poller',
      { every: '3m', retry: { cap: '1m' } },
      { kind: 'cloud-outage', service: 'config' },
    ),
    whatIfs: [{ retry: 'cap=10s' }],
  },
  {
    name: 'HTTP outage without answers, retry every 30s',
    scenario: senders(
      'http-telemetry',
      { retry: { policy: 'fixed', base: '30s' } },
      { kind: 'cloud-outage', service: 'http', answer: 'silence' },
    ),
    whatIfs: [{ retry: 'base=5s' }],
  },
  {
    name: 'HTTP errors for 40%',
    scenario: senders(
      'http-telemetry',
      {},
      { kind: 'cloud-brownout', service: 'http', errors: '40%', slowdown: 1 },
    ),
    whatIfs: [{ retry: 'base=10s' }],
  },
];
