import { numberAt } from '../measure/outline';
import { Random } from '../random';
import { readScenario } from './read-scenario';

const text = `
groups:
  - { name: meters, devices: 30, firmware: config-poller, clock: &clock { drift: 5ppm } }
  - { name: pumps, devices: 10, firmware: stream-logger, network: nb-iot, clock: *clock }
cloud:
  config: { workers: 4, service: { p10: 1ms, p50: 2ms, p90: 3ms } }
faults:
  - { kind: power-cut, at: 1m, for: 1m }
`;
const source = { file: 'a.yaml', text };
const read = (...set) => readScenario({ ...source, set }).scenario;

it('changes fields, whether or not the file has them', () => {
  const { cloud, faults } = read('cloud.config.workers=9', 'cloud.gateway.rate = 600/m', 'faults[0].for=2s');
  expect([cloud.config.workers, cloud.gateway.rate, faults[0].for]).toEqual([9, 10, 2e6]);
});

it.each([
  ['groups[1].devices=5', [30, 5]],
  ['groups.1.devices=5', [30, 5]],
  ['groups.pumps.devices=5', [30, 5]],
  ['groups[*].devices=5', [5, 5]],
  ['devices=400', [300, 100]],
])('reads the path of %s', (change, sizes) =>
  expect(read(change).groups.map(({ devices }) => devices)).toEqual(sizes),
);

it('leaves alone what an alias shares', () =>
  expect(read('groups[0].clock.drift=1ppm').groups.map(({ clock }) => clock.driftPpb)).toEqual([1000, 5000]));

it("keeps a network's profile, the default one too", () => {
  const roundTrips = ({ groups }) => groups.map(({ network }) => network.roundTrip(new Random(1, '')));
  const lossy = read('groups[*].network.loss=5%');
  expect(roundTrips(lossy)).toEqual(roundTrips(read()));
  expect(lossy.groups[0].network.loss).toBe(0.05);
});

it('takes a mapping as a value, and one shape of a delay in the place of another', () => {
  expect(read('cloud.config.service.fixed=7ms').cloud.config.service()).toBe(7000);
  expect(read('groups[0].reconnect={ retry: { policy: fixed } }').groups[0].reconnect.retry.policy).toBe(
    'fixed',
  );
});

it.each([
  ['cloud.config.wrokers=1', 'Did you mean "cloud.config.workers"?'],
  ['config.workers=1', 'cloud.config.{workers, service.p10, service.p50, service.p90, queue, rate, shed}'],
  ['faults[1].for=1s', 'faults[0].{kind, at, for, over, share, group, labels}'],
  ['groups[0].with.url=x', 'is not a field of this scenario'],
  ['groups[0].labels.__proto__.x=1', 'is not a field of this scenario'],
  ['cloud.config.workers', 'is not PATH=VALUE'],
  ['cloud.config.workers=', 'has no value'],
  ['cloud.config.workers=0', 'a.yaml, as changed: cloud.config.workers: 0 is not a whole number'],
  ['cloud.gateway.calm=1m', 'needs "queue" beside it'],
  ['cloud.gateway.rate=fast', '"fast" is not a rate'],
  ['groups[0].reconnect.retry.policy=none', 'never stops trying'],
  ['faults[0]={ kind: cloud-outage, service: gateway, at: 0, for: 1s }', 'the scenario has no gateway'],
  ['rampUp=1h', 'is not shorter than the run of 1h'],
  [
    'devices=4000000',
    /4,000,000 devices are more than the limit of 2,000,000\. They would make about [\d,]+ events/,
  ],
])('refuses %s', (change, message) => expect(() => read(change)).toThrow(message));

it.each([
  ['configs[1].value=hunter2', 'is not a field'],
  ['faults[0]={ kind: config-change, at: 0, key: k, store: SECRET, value: hunter2 }', 'only in the file'],
  ['faults=[{ kind: config-change, at: 0, key: k, store: SECRET, value: hunter2 }]', 'only in the file'],
])('refuses %s, and does not repeat the secret', (change, message) =>
  expect(() => read(change)).toThrow(new RegExp(`^(?![^]*hunter2)[^]*${message}`)),
);

it.each([
  ['cloud.http.queue', 'integer'],
  ['groups.meters.with.retry.cap', 'duration'],
  ['cloud.http.service.exponential', 'duration'],
  ['faults[0].share', 'share'],
  ['cloud.gateway.rate', 'rate'],
])('knows that %s is a %s', (path, kind) => expect(numberAt(source, path)).toBe(kind));

it.each([
  ['cloud.config.service', 'cloud.config.{service.p10, service.p50, service.p90}'],
  ['groups[0].name', 'The paths of numbers are:\n  devices, duration, rampUp\n'],
])('refuses to vary %s', (path, message) => expect(() => numberAt(source, path)).toThrow(message));
