import { sleep } from '@fleet-twin/firmware';
import { app, run, runOne } from '../testing/run';

const S = 1e6;
const START_US = Date.UTC(2031, 2, 4) * 1000;

/** At each of these seconds on its own clock, its wall clock in seconds from the start. */
function wallClocks(seconds, scenario = {}, group = {}) {
  const read = [];
  function* firmware(device) {
    for (const second of seconds) {
      yield sleep(second * S - device.microseconds());
      read.push((device.wallTime() - START_US) / S);
    }
  }
  return { read, ...runOne({ ...app(firmware, group), ...scenario }) };
}

it('drifts each device by its own amount, evenly within the bound', () => {
  function* firmware(device) {
    yield sleep(1000 * S);
    device.startLogging();
    device.log(String(device.microseconds()));
  }
  const { ofType } = run(app(firmware, { devices: 2000, clock: { drift: '50ppm' } }));
  const ppms = ofType('log.written').map(({ seconds }) => (1000 / seconds - 1) * 1e6);
  expect(Math.max(...ppms.map(Math.abs))).toBeLessThan(50.01);
  for (const low of [-50, -25, 0, 25])
    expect(Math.abs(ppms.filter((ppm) => ppm >= low && ppm < low + 25).length - 500)).toBeLessThan(70);
});

it('never wakes before its own clock says so', () => {
  const earlyBy = [];
  function* firmware(device) {
    for (;;) {
      const dueUs = device.microseconds() + Math.round(device.random.exponential(60 * S));
      yield sleep(dueUs - device.microseconds());
      earlyBy.push(dueUs - device.microseconds());
    }
  }
  run(app(firmware, { clock: { drift: '5000ppm' } }));
  expect([Math.max(...earlyBy), Math.min(...earlyBy) >= -2]).toEqual([0, true]);
  expect(earlyBy.length).toBeGreaterThan(5000);
});

it('has no wall time until the first check-in, and then one that is half a round trip behind', () =>
  expect(wallClocks([2.9, 3.1]).read).toEqual([NaN, 2.6]));

it('lets the wall clock drift with the other, until the next sync pulls it back', () => {
  const { read, ofType } = wallClocks([10, 100, 200], {}, { clock: { drift: '10000ppm', syncEvery: '2m' } });
  expect(ofType('clock.synced').map(({ seconds }) => seconds)).toEqual([3, 124, 245, 366, 487]);
  expect(read[1] - read[0]).toBeCloseTo(90, 5);
  expect(Math.abs(read[2] - read[1] - 100)).toBeGreaterThan(0.01);
});

it.each([
  ['1h', 3600],
  ['-30s', -30],
])('steps the wall clock by %s and back, and leaves the other alone', (by, step) => {
  const { read } = wallClocks([50, 70, 130], { faults: [{ kind: 'clock-step', at: '1m', for: '1m', by }] });
  expect(read).toEqual([49.5, 69.5 + step, 129.5]);
});

it('keeps both clocks across an application crash, and neither across a reboot', () => {
  const starts = [];
  function* firmware(device) {
    starts.push([device.microseconds() / S, device.wallTime() !== undefined]);
    yield sleep(Infinity);
  }
  runOne({
    ...app(firmware),
    faults: [
      { kind: 'application-crash', at: '1m' },
      { kind: 'kernel-crash', at: '2m' },
    ],
  });
  expect(starts).toEqual([
    [0, false],
    [61, true],
    [0, false],
  ]);
});
