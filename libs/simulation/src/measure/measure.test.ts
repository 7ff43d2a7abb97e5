import { readScenario } from '../scenario/read-scenario';
import { percentile, run } from '../testing/run';
import { Histogram } from './histogram';
import { Trial } from './trial';

const idle = { devices: 100, firmware: 'none', network: 'ideal' };
const outage = (at, length, rest = {}) => ({ kind: 'network-outage', at, for: length, ...rest });

describe('recovery', () => {
  const behindLimit = (duration, ...faults) =>
    run({
      duration,
      rampUp: '2m',
      group: { ...idle, reconnect: { timeout: '1h' } },
      cloud: { gateway: { rate: '1/s', service: 0 } },
      faults,
    }).report.recovery;

  it('is the time from the end of the fault until a share of those in trouble are back', () => {
    // The first is back at once, and the nth after n - 1 seconds.
    expect(behindLimit('10m', outage('3m', '1m'))).toEqual({
      outcome: 'recovered',
      faultEnd: '2031-03-04T00:04:00Z',
      peakDevices: 100,
      devicesBefore: 0,
      devicesLeft: 0,
      seconds: { p50: 49.1, p90: 89.1, p95: 94.1, p99: 98.1 },
    });
  });

  it('is that of the worst of several faults, whatever follows it', () => {
    const faults = [
      outage('3m', '10s', { share: '10%' }),
      outage('4m', '1m'),
      { kind: 'debugger', at: '8m', for: '1s' },
    ];
    expect(behindLimit('10m', ...faults)).toMatchObject({
      faultEnd: '2031-03-04T00:05:00Z',
      seconds: { p99: 98.1 },
    });
  });

  it('is not spoiled by a fault that outlasts the run', () =>
    expect(behindLimit('10m', outage('3m', '1m'), outage('9m', '1h')).outcome).toBe('recovered'));

  it.each([
    ['does no harm', { kind: 'logging-off', at: '210s', for: '5m' }],
    ['does no harm, and outlasts the run', { kind: 'debugger', at: '250s', for: '1h' }],
    ['is mild, and ends long after', { kind: 'slow-network', at: '150s', for: '6m' }],
    ['is small, and outlasts the run', { kind: 'update-rollout', at: '150s', over: '1h', share: '2%' }],
  ])('is not changed by a second fault that %s', (_, other) =>
    expect(behindLimit('10m', outage('3m', '1m'), other).seconds.p99).toBe(98.1),
  );

  it('leaves out the devices that another fault still has', () => {
    // The other 90 are back one a second.
    const recovery = behindLimit('10m', outage('3m', '1m'), outage('150s', '1h', { share: '10%' }));
    expect(recovery).toMatchObject({ outcome: 'recovered', devicesLeft: 0, seconds: { p99: 88.1 } });
  });

  it('counts from the end of a later fault that takes the trouble over', () =>
    expect(behindLimit('10m', outage('3m', '1m'), outage('270s', '90s'))).toMatchObject({
      faultEnd: '2031-03-04T00:06:00Z',
      seconds: { p99: 98.1 },
    }));

  it('is not judged if a fault that outlasts the run comes before the fleet is back', () =>
    expect(behindLimit('10m', outage('3m', '1m'), outage('250s', '1h'))).toBeUndefined());

  it('gives the slowest of each share, whichever fault had it', () => {
    const groups = [
      { name: 'even', ...idle, network: { rescan: '1m' } },
      { name: 'uneven', ...idle, network: { rescan: { p10: '1s', p50: '5s', p90: '2m' } } },
    ];
    const faults = [outage('1m', '1m', { group: 'even' }), outage('5m', '1m', { group: 'uneven' })];
    const { p50, p95 } = run({ duration: '10h', groups, faults }).report.recovery.seconds;
    expect(p50).toBe(61);
    expect(p95).toBeGreaterThan(61);
  });

  it('does not call devices stuck that are only backing off', () => {
    const reconnect = { retry: { policy: 'fixed', base: '1h' } };
    const faults = [{ kind: 'cloud-outage', at: '1m', for: '1m' }];
    expect(run({ duration: '20m', group: { ...idle, reconnect }, faults }).report.recovery.outcome).toBe(
      'recovering',
    );
  });

  it('tells a fleet that is on its way from one that is stuck', () =>
    expect(behindLimit('5m', outage('3m', '1m'))).toMatchObject({
      outcome: 'recovering',
      devicesLeft: 40,
      seconds: { p50: 49.1, p90: null },
    }));

  it('is not reported unless a fault has ended', () =>
    expect(behindLimit('5m', outage('3m', '5m'))).toBeUndefined());

  it('takes neither sleep nor the usual few failures for trouble that lingers', () => {
    const { recovery } = run({
      group: {
        devices: 300,
        firmware: 'sleepy-sensor',
        with: { every: '2m', retry: { policy: 'fixed', base: '5s' } },
      },
      cloud: { http: { errors: '5%' } },
      faults: [outage('20m', '5m')],
    }).report;
    expect(recovery).toMatchObject({ outcome: 'recovered', peakDevices: 300 });
    expect(recovery.seconds.p99).toBeLessThan(30);
  });

  it('does not call a fleet recovered that was failing all along', () => {
    const { recovery } = run({
      duration: '10m',
      group: { with: { every: '10s' } },
      cloud: { config: { workers: 1, service: '5s' } },
      faults: [outage('5m', '1s')],
    }).report;
    expect(recovery).toMatchObject({ outcome: 'unhealthy', devicesBefore: 100 });
  });
});

describe('a trial', () => {
  const given = {
    duration: '10m',
    groups: [{ name: 'd', devices: 200, firmware: 'config-poller', with: { every: '30s', timeout: '1s' } }],
    cloud: { config: { workers: 2, service: { exponential: '150ms' }, queue: 4 } },
  };
  const { metrics, events, course } = trialOf(given, 120e6);
  const whole = run(given);
  const ended = whole.ofType('config.fetch-ended').filter(({ seconds }) => seconds >= 120);
  const ok = ended.filter(({ outcome }) => outcome === 'OK').map(({ latencyUs }) => latencyUs / 1e6);
  const abandoned = ended.filter(({ outcome }) => outcome === 'ABANDONED').map(() => Infinity);

  it('is the run that simulate makes', () => {
    expect(events).toBe(whole.report.events);
    expect(course.services.config.requests.reduce((sum, rate) => sum + 2 * rate, 0)).toBe(
      whole.report.cloud.config.requests,
    );
  });

  it('counts the failures after the warm-up', () => {
    expect(metrics['config.failures']).toBe((ended.length - ok.length) / ended.length);
    expect(metrics['config.retries']).toBe((ended.length - ok.length) / ok.length);
  });

  it('takes a request that was given up as never answered', () => {
    expect(abandoned.length / ended.length).toBeGreaterThan(0.01);
    expect(metrics['config.latency.p50'] / percentile([...ok, ...abandoned], 0.5)).toBeCloseTo(1, 2);
    expect(metrics['config.latency.p99']).toBeNull();
  });

  it('has no metric of a service that nothing used', () =>
    expect(Object.keys(metrics).filter((name) => !name.startsWith('config.'))).toEqual([]));
});

function trialOf(given, warmUpUs) {
  const trial = new Trial(readScenario({ file: 'a', text: JSON.stringify(given) }).scenario, warmUpUs);
  trial.runUntil(Infinity);
  return trial.result();
}

it('gives a trial the digest of the simulation of the same scenario and seed, warm-up included', () => {
  const groups = [{ name: 'd', devices: 20, firmware: 'config-poller', with: { every: '1m' } }];
  const scenarios = [1, 2].map((seed) => ({ seed, duration: '5m', groups, faults: [outage('2m', '1m')] }));
  const digests = scenarios.map((scenario) => trialOf(scenario, 60e6).digest);
  expect(digests).toEqual(scenarios.map((scenario) => run(scenario).report.digest));
  expect(digests[0]).not.toBe(digests[1]);
});

it('takes requests that still hang as the run ends for failures, and their devices for not back', () => {
  const { metrics, recovery } = trialOf(
    {
      duration: '10m',
      groups: [
        {
          ...idle,
          name: 'd',
          firmware: 'config-poller',
          with: { every: '1m', arrivals: 'fixed', timeout: '1h' },
        },
      ],
      faults: [{ kind: 'cloud-outage', service: 'config', answer: 'silence', at: '4m', for: '2m' }],
    },
    0,
  );
  expect(metrics['config.failures']).toBeCloseTo(1 / 5, 2);
  expect(recovery).toMatchObject({ outcome: 'recovering', devicesLeft: 100 });
});

it.each([
  ['error', 5],
  ['silence', 1],
])('counts the tries to connect during an outage that answers with %s', (answer, retries) => {
  const { metrics } = trialOf(
    {
      duration: '5m',
      groups: [{ ...idle, name: 'd', reconnect: { timeout: '1m', retry: { policy: 'fixed', base: '10s' } } }],
      cloud: { gateway: {} },
      faults: [{ kind: 'cloud-outage', answer, at: '1m', for: '55s' }],
    },
    30e6,
  );
  expect(metrics['gateway.retries']).toBe(retries);
});

it('charts a run from the end of its ramp, and takes a rate that is used up for full utilisation', () => {
  const { metrics, course } = trialOf(
    {
      duration: '1h100s',
      rampUp: '1h',
      groups: [{ ...idle, name: 'd', reconnect: { timeout: '1h' } }],
      cloud: { gateway: { rate: '1/s', service: 0 } },
      faults: [outage('1h', '20s')],
    },
    3600e6,
  );
  expect(metrics['gateway.utilisation']).toBe(0.8);
  expect(course).toMatchObject({ fromUs: 3600e6, everyUs: 1e6 });
  expect([course.inTrouble[10], course.inTrouble[99], course.services.gateway.requests[20]]).toEqual([
    100, 21, 100,
  ]);
});

it('keeps percentiles to within a percent', () => {
  const histogram = new Histogram();
  for (let value = 0; value < 10_000; value++) histogram.add(value ** 2);
  for (const share of [0.1, 0.5, 0.99])
    expect(Math.abs(histogram.quantileUs(share) / (share * 10_000 - 1) ** 2 - 1)).toBeLessThan(0.01);
  expect([histogram.quantileUs(0.0001), histogram.quantileUs(1)]).toEqual([0, 9999 ** 2]);
});
