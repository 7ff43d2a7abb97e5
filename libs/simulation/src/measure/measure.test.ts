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
    expect(recovery).toMatchObject({ outcome: 'stuck', devicesBefore: 100 });
  });
});

describe('a trial', () => {
  const given = {
    duration: '10m',
    groups: [{ name: 'd', devices: 200, firmware: 'config-poller', with: { every: '30s', timeout: '1s' } }],
    cloud: { config: { workers: 2, service: { exponential: '150ms' }, queue: 4 } },
  };
  const trial = new Trial(readScenario({ file: 'a', text: JSON.stringify(given) }).scenario, 120e6);
  trial.runUntil(Infinity);
  const { metrics, events, course } = trial.result();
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

it('keeps percentiles to within a percent', () => {
  const histogram = new Histogram();
  for (let value = 0; value < 10_000; value++) histogram.add(value ** 2);
  for (const share of [0.1, 0.5, 0.99])
    expect(Math.abs(histogram.quantileUs(share) / (share * 10_000 - 1) ** 2 - 1)).toBeLessThan(0.01);
  expect([histogram.quantileUs(0.0001), histogram.quantileUs(1)]).toEqual([0, 9999 ** 2]);
});
