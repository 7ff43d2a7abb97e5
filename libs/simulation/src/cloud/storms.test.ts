import { Reason } from '@fleet-twin/events';
import { run, runOne } from '../testing/run';

const OUTAGE = { kind: 'cloud-outage', at: '1m', for: '30s' };
const idle = (devices, reconnect) => ({ devices, firmware: 'none', network: 'ideal', reconnect });
const fixed = (base, timeout) => ({ timeout, retry: { policy: 'fixed', base } });
const returns = ({ ofType }, from = 60) =>
  ofType('network.status-changed')
    .filter(({ status, seconds }) => status === 'CONNECTED' && seconds > from)
    .map(({ seconds }) => seconds)
    .sort((a, b) => a - b);

describe('a device that has lost the server', () => {
  it('comes back at the first try of its policy after the outage', () => {
    const reconnect = { retry: { policy: 'exponential', base: '1s', cap: '1m' } };
    // Each try is a pause of 1, 2, 4, 8 and 16 s and a handshake of half a second.
    expect(returns(runOne({ group: { reconnect }, faults: [OUTAGE] }))).toEqual([60 + 31 + 2.5]);
  });

  it('starts from the shortest pause again once it has connected', () => {
    const reconnect = { retry: { policy: 'exponential', base: '1s' } };
    expect(returns(runOne({ group: { reconnect }, faults: [OUTAGE, { ...OUTAGE, at: '5m' }] }))).toEqual([
      93.5, 333.5,
    ]);
  });

  it('stops trying while it has no power or coverage', () => {
    const faults = [
      OUTAGE,
      { kind: 'power-cut', at: '70s', for: '5s' },
      { kind: 'network-outage', at: '80s', for: '20s' },
    ];
    expect(returns(runOne({ group: { reconnect: fixed('3s') }, faults }))).toEqual([102]);
  });
});

describe('the gateway', () => {
  const storm = (gateway, reconnect, rest = {}) =>
    run({
      duration: '10m',
      rampUp: '50s',
      group: idle(10, reconnect),
      cloud: { gateway },
      faults: [{ ...OUTAGE, kind: 'network-outage' }],
      ...rest,
    });
  const tenFrom = (first, step) => Array.from({ length: 10 }, (_, index) => first + index * step);

  it('lets devices in as fast as its workers allow', () =>
    expect(returns(storm({ workers: 1, service: '2s' }))).toEqual(tenFrom(92, 2)));

  it('lets devices in as fast as its rate allows', () =>
    expect(returns(storm({ rate: '30/m', service: 0 }))).toEqual(tenFrom(90, 2)));

  it('refuses what its queue cannot hold, and those try again', () => {
    const result = storm({ workers: 1, service: '1s', queue: 3 }, fixed('10s'));
    expect(returns(result)).toEqual([91, 92, 93, 94, 101, 102, 103, 104, 111, 112]);
    expect(result.report.cloud.gateway).toMatchObject({ requests: 10 + 10 + 6 + 2, rejected: 6 + 2 });
  });

  it('sends them away with ENHANCECALM instead, if it is set to', () => {
    const faults = [
      { ...OUTAGE, kind: 'network-outage' },
      { kind: 'logging-off', at: '100s', for: '1s' },
    ];
    const result = storm({ workers: 1, service: '1s', queue: 7, calm: '1m' }, fixed('1s'), { faults });
    const calmed = result
      .ofType('network.status-changed')
      .filter(({ reasons }) => reasons & Reason.ENHANCECALM);
    expect(calmed).toMatchObject(Array(2).fill({ status: 'DELIBERATELYOFFLINE', seconds: 90 }));
    expect(returns(result).slice(-3)).toEqual([98, 151, 152]);
  });

  it('works for devices that have given up, and so lets no more in, unless it sheds', () => {
    const patience = fixed('1s', '2500ms');
    const plain = storm({ workers: 1, service: '1s' }, patience);
    expect(returns(plain)).toEqual([91, 92]);
    expect(plain.report.recovery).toMatchObject({ outcome: 'stuck', peakDevices: 10, devicesLeft: 8 });
    const shedding = storm({ workers: 1, service: '1s', shed: true }, patience);
    expect(returns(shedding)).toHaveLength(10);
    expect(shedding.report.recovery.outcome).toBe('recovered');
    expect(shedding.report.cloud.gateway.shed).toBeGreaterThan(0);
  });

  it.each([
    ['error', 72.5],
    ['silence', 92.5],
  ])('keeps its connections when it alone is down, and answers new ones with %s', (answer, back) => {
    const faults = [
      { kind: 'cloud-outage', service: 'gateway', answer, at: '30s', for: '42s' },
      { kind: 'kernel-crash', at: '1m' },
    ];
    const result = runOne({
      cloud: { gateway: { service: 0 } },
      group: { reconnect: fixed('2500ms', '30s'), network: 'ideal' },
      faults,
    });
    expect(result.statuses.filter((status) => /@[345]\d$/.test(status))).toEqual([]);
    expect(returns(result)).toEqual([back]);
  });
});

describe('a config service with twice the capacity that it needs', () => {
  const after = (config, retry = { policy: 'fixed', base: '2s' }) =>
    run({
      duration: '8m',
      group: { devices: 150, network: 'ideal', with: { every: '30s', timeout: '2s', retry } },
      cloud: { config: { workers: 1, service: '100ms', ...config } },
      faults: [{ ...OUTAGE, for: '1m' }],
    }).report;

  it('never recovers from an outage, and is fully busy', () => {
    const { recovery, cloud } = after({});
    expect(recovery).toMatchObject({ outcome: 'stuck', devicesLeft: 150, seconds: { p50: null } });
    expect(cloud.config.utilisation).toBeCloseTo((0.5 * 1 + 6) / 8, 1);
  });

  it.each([
    ['shedding', { shed: true }],
    ['a queue that is shorter than the timeout', { queue: 10 }],
    ['back-off with jitter', {}, { policy: 'full-jitter', base: '30s', cap: '1m' }],
  ])('recovers with %s', (_, config, retry = undefined) =>
    expect(after(config, retry).recovery.outcome).toBe('recovered'),
  );
});

describe('an HTTP endpoint', () => {
  const posting = (http) =>
    run({
      duration: '5m',
      group: {
        firmware: 'http-telemetry',
        network: 'ideal',
        with: { every: '10s', retry: { policy: 'none' } },
      },
      cloud: { http },
    }).report;

  it('answers 429 past its rate, and counts only the work that it did', () => {
    const { http, cloud } = posting({ rate: '2/s', queue: 4, workers: 1, service: '100ms' });
    expect(Object.keys(http.statusCodes)).toEqual(['200', '429']);
    expect(Math.abs(http.statusCodes[200] - 2 * 300)).toBeLessThan(3);
    expect(cloud.http.utilisation).toBeCloseTo(0.2, 2);
  });

  it('fails a request that it holds past the time limit, when it sheds', () => {
    const { http, cloud } = posting({ workers: 1, service: '1s', shed: true });
    expect(http.results.ABANDONED).toBe(0);
    expect(Math.abs(http.results.REQUESTFAILED - cloud.http.shed)).toBeLessThan(100);
    expect(http.statusCodes[200]).toBeGreaterThan(280);
  });
});

it('boots a fleet evenly over its ramp', () => {
  const { ofType } = run({ duration: '1m', rampUp: '20s', group: idle(4) });
  expect(ofType('device.booted').map(({ seconds }) => seconds)).toEqual([0, 5, 10, 15]);
});
