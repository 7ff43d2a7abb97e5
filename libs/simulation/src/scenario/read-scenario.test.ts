import { readScenario } from './read-scenario';

const STORM = `seed: 7
start: 2031-03-04T00:00:00Z
duration: 2h
groups:
  - name: meters
    devices: 10000
    network: lte-m
    firmware: config-poller
    with:
      every: 5m
      arrivals: poisson
      timeout: 10s
      retry: { policy: full-jitter, base: 1s, cap: 5m }
cloud:
  config: { workers: 14, service: { exponential: 100ms } }
faults:
  - { kind: network-outage, at: 30m, for: 10m, share: 40% }
`;
const read = (text, overrides = {}) => readScenario({ text, file: 'storm.yaml', ...overrides });

it('reads times, durations and shares', () => {
  expect(read(STORM).scenario).toMatchObject({
    seed: 7,
    start: 1930348800e6,
    duration: 7200e6,
    groups: [{ name: 'meters', devices: 10000 }],
    cloud: { config: { workers: 14 } },
    faults: [{ at: 1800e6, for: 600e6, share: 0.4 }],
  });
});

it('needs only groups, and reads JSON indented with tabs', () => {
  const text = JSON.stringify(
    { groups: [{ name: 'a', devices: 1, firmware: 'config-poller' }], faults: null },
    null,
    '\t',
  );
  expect(read(text).scenario).toMatchObject({ seed: 1, duration: 3600e6, faults: [] });
});

it('keeps labels as they are written, and follows anchors', () => {
  const text = `groups:
  - &base { name: 007, devices: 1_000.0, firmware: config-poller, labels: { version: 1.10, country: NO } }
  - { <<: *base, name: b }`;
  const [first, second] = read(text).scenario.groups;
  expect([first.name, first.labels.version[0].value, first.labels.country[0].value]).toEqual([
    '007',
    '1.10',
    'NO',
  ]);
  expect(second).toMatchObject({ name: 'b', devices: 1000 });
});

it.each([
  ['for: 10m', 'for: 10', 'storm.yaml:17: faults[0].for: "10" has no unit. Write 10s, 10m or 10h.'],
  ['duration:', 'duraton:', 'storm.yaml:3: duraton: is not a known key. Did you mean "duration"?'],
  ['every:', 'evry:', 'storm.yaml:10: groups[0].with.evry: is not a known key. Did you mean "every"?'],
  ['lte-m', 'ltem', 'storm.yaml:7: groups[0].network: "ltem" is not known. Did you mean "lte-m"?'],
  [
    'lte-m',
    '{ atach: 1s }',
    'storm.yaml:7: groups[0].network.atach: is not a known key. Did you mean "attach"?',
  ],
  [
    'exponential: 100ms',
    'exponential: 100',
    'storm.yaml:15: cloud.config.service.exponential: "100" has no unit.',
  ],
  ['exponential: 100ms', 'p50: 1s', 'storm.yaml:15: cloud.config.service: give one of'],
  ['    devices: 10000\n', '', 'storm.yaml:5: groups[0].devices: is missing.'],
  ['10000', '-5', 'storm.yaml:6: groups[0].devices: "-5" is not a whole number from 1 to 2000000.'],
  ['40%', '40', 'storm.yaml:17: faults[0].share: "40" is not a share.'],
  ['every: 5m', 'every: 0s', 'storm.yaml:10: groups[0].with.every: "0s" is too short.'],
  ['every: 5m', 'every: 1ms', 'storm.yaml:3: duration: the run would make about 432,000,020,000 events'],
  [
    'share: 40%',
    'group: metres',
    'storm.yaml:17: faults[0].group: no device has group "metres". Did you mean "meters"?',
  ],
  [
    'network: lte-m',
    'labels: { c: { a: 40%, b: 40% } }',
    'storm.yaml:7: groups[0].labels.c: the shares add up to 80%.',
  ],
  ['  - { kind', '  { kind', 'storm.yaml:16: faults: must be a list.'],
  [
    'network: lte-m',
    'every: 1m',
    'storm.yaml:7: groups[0].every: is not a known key. It is an option of the firmware',
  ],
  ['base: 1s', 'base: 10m', 'storm.yaml:13: groups[0].with.retry.base: is longer than cap'],
  [
    'network-outage',
    'powercut',
    'storm.yaml:17: faults[0].kind: "powercut" is not known. Did you mean "power-cut"?',
  ],
  ['kind: network-outage, ', '', 'storm.yaml:17: faults[0].kind: is missing.'],
  [
    'network-outage',
    'kernel-crash',
    'storm.yaml:17: faults[0].for: is not a known key. This fault has no length.',
  ],
  ['network-outage', 'clock-step', 'storm.yaml:17: faults[0].by: is missing.'],
  [
    'network-outage',
    'slow-network, slowdown: 0.5',
    'faults[0].slowdown: "0.5" is not a number from 1 to 10000.',
  ],
  [
    '{ kind: network-outage, at: 30m, for: 10m, share: 40% }',
    'power-cut',
    'storm.yaml:17: faults[0]: must be a mapping',
  ],
  [
    'network-outage, at: 30m, for: 10m',
    'update-rollout, at: 1m, with: { a: b }',
    'faults[0].with: needs "firmware"',
  ],
  [
    'config-poller',
    'config-poler',
    'storm.yaml:8: groups[0].firmware: "config-poler" is not known. Did you mean "config-poller"?',
  ],
  ['config-poller', 'none', 'storm.yaml:10: groups[0].with.every: is not a known key.'],
  ['network: lte-m', 'clock: { drift: 20 }', 'storm.yaml:7: groups[0].clock.drift: "20" is not a drift.'],
  [
    'config: {',
    'http: { errors: { 500: 60%, 503: 60% },',
    'storm.yaml:15: cloud.http.errors: the shares add up to more',
  ],
  ['config: {', 'http: { errors: { oops: 1% },', 'storm.yaml:15: cloud.http.errors: "oops" is not an error.'],
  ['seed: 7', 'bogus:', 'storm.yaml:1: bogus: is not a known key.'],
  ['seed: 7', 'seed: 7\nseed: 8', 'storm.yaml:2: seed: is given twice.'],
  ['seed: 7', 'seed: &a [*a]', 'storm.yaml:1: an alias names no finished anchor.'],
  ['seed: 7', `seed: ${'['.repeat(100_000)}`, 'storm.yaml:1: is nested deeper than the limit'],
  ['    devices', '\tdevices', 'storm.yaml:6: this is not valid YAML or JSON'],
  [STORM, '', 'storm.yaml:1: groups: is missing.'],
])('refuses mistake %#', (right, wrong, message) =>
  expect(() => read(STORM.replace(right, wrong))).toThrow(message),
);

it('reads a scenario that was copied with its code fence and no-break spaces', () => {
  const spaced = STORM.replace(/^ *(?:- )?(?:\w+: )?/gm, (layout) => layout.replaceAll(' ', '\u00a0'));
  expect(JSON.stringify(read(`\`\`\`yaml\n${spaced}\n\`\`\`\n`))).toBe(JSON.stringify(read(STORM)));
});

it('passes over lines of comment in JSON', () => {
  const json =
    '{\n  // The meters\n  "groups": [{ "name": "a", "devices": 0, "firmware": "config-poller" }]\n}';
  expect(() => read(`// A test\n${json}`)).toThrow(/^storm.yaml:4: groups\[0\].devices: /);
});

it('lists every mistake, in order of line', () => {
  const text = STORM.replace('40%', 'most').replace('seed:', 'sead:');
  expect(() => read(text)).toThrow(/^storm.yaml:1: sead: .*\nstorm.yaml:17: faults\[0\].share: .*$/);
});

it.each([`hunter2${'x'.repeat(4096)}`, '[hunter2]', '*hunter2', '"hunter2', '"a" hunter2'])(
  'never quotes a value, in case %#',
  (value) => {
    const text = `${STORM}configs:\n  - key: k\n    store: SECRET\n    value: ${value}\n`;
    expect(() => read(text)).toThrow(/^storm.yaml:2\d: (?!.*hunter2)/s);
  },
);

it('never quotes the part of a value that follows a comma', () => {
  expect(() => read(`${STORM}configs: [{ key: k, value: a,hunter2,hunter2 }]`)).toThrow(
    /^storm.yaml:18: configs\[0\]: (?!.*hunter2)/s,
  );
});

it.each(['config-change', 'config-chnage', 'power-cut'])(
  'never quotes a piece of the value of a %s',
  (kind) => {
    const text = `${STORM}  - { kind: ${kind}, at: 1m, for: 1m, key: k, value: a,hunter2 }`;
    expect(() => read(text)).toThrow(/^storm.yaml:18: faults\[1\](?!.*hunter2)/s);
  },
);

it('refuses a fault whose conditions no one device meets together', () => {
  const group = { devices: 1, firmware: 'config-poller' };
  const groups = [
    { ...group, name: 'a', labels: { c: 'x' } },
    { ...group, name: 'b', labels: { c: 'y' } },
  ];
  const faults = [{ kind: 'network-outage', at: '1m', for: '1m', group: 'a', labels: { c: 'y' } }];
  expect(() => read(JSON.stringify({ groups, faults }))).toThrow(
    /faults\[0\].labels.c: no device that .* has c "y"/,
  );
});

it('resizes groups in proportion, to exactly the total', () => {
  const groups = [1, 1, 1, 3].map((devices, index) => ({
    name: `g${index}`,
    devices,
    firmware: 'config-poller',
  }));
  const sizes = read(JSON.stringify({ groups }), { devices: '100' }).scenario.groups.map(
    ({ devices }) => devices,
  );
  expect(sizes).toEqual([17, 16, 17, 50]);
});

it('warns of a fault that a shortened run never reaches', () => {
  expect(read(STORM, { duration: '10m' }).warnings).toEqual([
    expect.stringMatching(/^storm.yaml:17: faults\[0\].at: .*never happens/),
  ]);
});
