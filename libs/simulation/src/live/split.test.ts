import { EventDigest, identityKey, parseTime, SECOND_US } from '@fleet-twin/events';
import { readScenario } from '../scenario/read-scenario';
import { LiveSimulation } from './live-simulation';
import { mergeReports } from './merge-reports';
import { RemoteSession } from './remote-session';

const START_US = parseTime('2031-03-04T00:00:00Z');
const GROUPS = [
  { name: 'meters', devices: 70, firmware: 'config-poller', with: { every: '20s' } },
  { name: 'pumps', devices: 30, firmware: 'http-telemetry', with: { every: '20s' } },
];

/** A fleet in some parts or, without a count, whole. The config service answers at once. */
function fleetOf(count, extra = {}) {
  const text = JSON.stringify({ start: '2031-03-04T00:00:00Z', duration: '1h', groups: GROUPS, ...extra });
  const { scenario } = readScenario({ file: 's', text });
  const [events, writes] = [[], []];
  const cloud = {
    fetch: ({ keys }, answer) => answer(keys.map(() => ({ value: 'v', version: 1 }))),
    write: (key, value) => writes.push(value),
  };
  const parts = Array.from(
    { length: count ?? 1 },
    (_, index) =>
      new LiveSimulation(scenario, (event) => events.push(event), cloud, count && { index, count }),
  );
  const runTo = (seconds) => {
    for (const part of parts) part.advance(() => START_US + seconds * SECOND_US);
    return mergeReports(parts.map((part) => part.liveReport(0, 0)));
  };
  return { parts, events, writes, runTo };
}

const byIdentity = (events) => new Map(events.map((event) => [identityKey(event), event]));

it.each([2, 3, 7])(
  'has in %d parts the events and the report that it has whole, through resizes',
  (count) => {
    const [whole, split] = [fleetOf(), fleetOf(count)].map((fleet) => {
      for (const [seconds, ...size] of [
        [40, 33],
        [80, 11, 'pumps'],
        [120, 151],
      ]) {
        fleet.runTo(seconds);
        for (const part of fleet.parts) part.resize(...size);
      }
      return { ...fleet, report: fleet.runTo(200) };
    });
    expect(split.events).toHaveLength(whole.events.length);
    expect(byIdentity(split.events)).toEqual(byIdentity(whole.events));
    const digest = new EventDigest();
    for (const event of split.events) digest.add(event);
    const { cloud, live, ...totals } = whole.report;
    expect(split.report).toMatchObject({
      ...totals,
      digest: digest.hex,
      devices: 151,
      live: { groups: live.groups },
    });
    expect([split.report.cloud.http.requests, cloud.http.requests > 0]).toEqual([cloud.http.requests, true]);
  },
);

it.each([
  ['1%', 1],
  ['10%', 10],
  ['100%', 100],
])('hits %s of a hundred devices in five parts', (share, devices) => {
  const { runTo } = fleetOf(5, { faults: [{ kind: 'network-outage', at: '10s', for: '5s', share }] });
  expect(runTo(20).faults).toMatchObject([{ devices }]);
});

it('changes a config once, however many parts see the fault', () => {
  const { runTo, writes } = fleetOf(3, {
    faults: [{ kind: 'config-change', at: '1s', key: 'settings', value: 'new' }],
  });
  runTo(2);
  expect(writes).toEqual(['new']);
});

it("shares the modelled service's workers among the parts", () => {
  // Far more is asked of six workers than they can do, so they serve one request a second each.
  const cloud = { http: { workers: 6, queue: 0, service: '1s' } };
  const groups = [
    { name: 'pumps', devices: 300, network: 'ideal', firmware: 'http-telemetry', with: { every: '3s' } },
  ];
  const { requests, rejected } = fleetOf(3, { cloud, groups }).runTo(50).cloud.http;
  expect(requests - rejected).toBeLessThanOrEqual(6 * 51);
  expect(requests - rejected).toBeGreaterThan(5 * 45);
});

it('tells a client which part runs the device that it wants', () => {
  const { parts, runTo } = fleetOf(3);
  runTo(1);
  const replies = [];
  const session = new RemoteSession(parts[1], (frame) => replies.push(JSON.parse(frame)));
  for (const device of ['meters-4', 'meters-5', 'meters-71'])
    session.receive(JSON.stringify({ op: 'attach', devices: [device] }));
  expect(replies).toMatchObject([
    { result: { devices: [{ device: 'meters-4' }] } },
    { error: { message: '"meters-5" runs in another part of the fleet. Connect with ?part=2.' } },
    { error: { message: 'The fleet has no device "meters-71".' } },
  ]);
});
