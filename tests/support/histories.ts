import fc from 'fast-check';

// Random but awkward device histories, as JSON, and the ways in which they can arrive.

export const START_US = Date.UTC(2031, 2, 4) * 1000;
export const MINUTE_US = 60e6;
const TEN_YEARS_US = 3653 * 86400e6;

export const iso = (us) =>
  new Date(Math.floor(us / 1000))
    .toISOString()
    .replace('Z', `${String(us % 1000).padStart(3, '0')}Z`)
    .replace('.000000', '');
export const microseconds = (at) => Date.parse(`${at.slice(0, 19)}Z`) * 1000 + Number(at.slice(20, -1));

const record = (shape) => fc.record(shape, { noNullPrototype: true });
const fact = (type, fields = {}) => record({ type: fc.constant(type), ...fields });
const reasons = fc.subarray(['USINGNETWORK', 'RTCNOTSET', 'ENHANCECALM']);
const channel = fc.integer({ min: 1, max: 3 });
const notified = { notification: fc.constant('CHANNELDATAREADABLE'), tag: fc.nat(3) };
const statusChanged = fact('network.status-changed', {
  status: fc.constantFrom('CONNECTED', 'CONNECTING', 'DELIBERATELYOFFLINE'),
  reasons,
});
const channelEvent = fc.oneof(
  fact('channel.opened', { channel, channelType: fc.constantFrom('HTTP', 'CONFIGFETCH') }),
  fact('channel.closed', { channel, reason: fc.constantFrom('CLOSEDBYAPPLICATION', 'NETWORKDISCONNECTED') }),
);

const anyFact = fc.oneof(
  { weight: 5, arbitrary: statusChanged },
  { weight: 6, arbitrary: channelEvent },
  fact('device.booted'),
  fact('network.reasons-changed', { reasons }),
  fact('network.requested', { handle: fc.nat(), handles: fc.nat(4) }),
  fact('config.requested', { channel, keys: fc.constant(1) }),
  fact('config.fetch-ended', {
    channel,
    outcome: fc.constantFrom('OK', 'SERVERERROR', 'ABANDONED'),
    latencyUs: fc.nat(10e6),
  }),
  fact('notification.posted', notified),
  fact('clock.synced', { offsetUs: fc.integer({ min: -TEN_YEARS_US, max: TEN_YEARS_US }) }),
  fact('device.labelled', { labels: record({ site: fc.constantFrom('a', "b'\\") }) }),
);

/** No time at all, a step back, or a step on. */
const stepUs = fc.oneof(
  { weight: 2, arbitrary: fc.constant(0) },
  { weight: 1, arbitrary: fc.integer({ min: -5 * MINUTE_US, max: -1 }) },
  { weight: 5, arbitrary: fc.integer({ min: 1, max: 4 * MINUTE_US }) },
);
const lost = fc.integer({ min: 0, max: 11 }).map((roll) => roll === 11);
const steps = fc.array(record({ fact: anyFact, stepUs, lost }), { minLength: 1, maxLength: 30, size: 'max' });

function eventsOf(device, startUs, story) {
  let [boot, seq, atUs] = [1, -1, startUs];
  return story.flatMap((step, index) => {
    [boot, seq] = step.fact.type === 'device.booted' ? [boot + 1, 0] : [boot, seq + 1];
    atUs += step.stepUs;
    return step.lost && index > 0 ? [] : { device, boot, seq, at: iso(atUs), ...step.fact };
  });
}

/** Its old boot's disconnect is dated after the new boot's connect, which shares a microsecond with the boot. */
const REBOOTER = [
  [1, 0, 0, { type: 'device.booted' }],
  [1, 1, 1, { type: 'network.status-changed', status: 'CONNECTED', reasons: ['USINGNETWORK'] }],
  [1, 2, 9, { type: 'network.status-changed', status: 'DELIBERATELYOFFLINE', reasons: [] }],
  [2, 0, 8, { type: 'device.booted' }],
  [2, 1, 8, { type: 'network.status-changed', status: 'CONNECTED', reasons: ['USINGNETWORK'] }],
].map(([boot, seq, minute, rest]) => ({
  device: 'rebooter',
  boot,
  seq,
  at: iso(START_US + minute * MINUTE_US),
  ...rest,
}));

/** A fleet's events, each device's in order. One device is dated ten years ahead. */
export const anyHistory = fc
  .tuple(steps, steps, steps)
  .map(([a, b, ahead]) => [
    ...eventsOf('a', START_US, a),
    ...eventsOf('b', START_US + 7 * MINUTE_US, b),
    ...eventsOf('ahead', START_US + TEN_YEARS_US, ahead),
    ...REBOOTER,
  ]);

/** The events shuffled, some of them twice, and cut into batches. The old boot's disconnect comes last of all. */
export function anyDelivery(events) {
  const late = REBOOTER[2];
  const rest = events.filter((event) => event !== late);
  return fc
    .subarray(rest)
    .map((repeats) => [...rest, ...repeats])
    .chain((all) =>
      fc.tuple(
        fc.shuffledSubarray(all, { minLength: all.length }),
        fc.uniqueArray(fc.integer({ min: 1, max: all.length - 1 }), { maxLength: 3 }),
      ),
    )
    .map(([order, cuts]) => {
      const edges = [0, ...cuts.toSorted((a, b) => a - b), order.length];
      return [...edges.slice(1).map((end, index) => order.slice(edges[index], end)), [late]];
    });
}

/** A history, one way for it to arrive, and times to ask about: those of events, and a microsecond before. */
export const anyCase = anyHistory.chain((events) =>
  fc.record({
    events: fc.constant(events),
    batches: anyDelivery(events),
    timesUs: fc.array(
      fc.tuple(fc.constantFrom(...events), fc.nat(1)).map(([{ at }, less]) => microseconds(at) - less),
      { minLength: 2, maxLength: 2 },
    ),
  }),
);
