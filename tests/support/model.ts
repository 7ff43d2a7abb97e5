import { iso, microseconds } from './histories';

// What the answers should be, worked out the slow and obvious way. It shares no code with the product.

export const devicesOf = (events) => [...new Set(events.map(({ device }) => device))];

/** Sorts a device's events up to a time by boot and seq, and plays them one after another. */
export function expectedTwin(all, device, atUs = Infinity) {
  const events = all
    .filter((event) => event.device === device && microseconds(event.at) <= atUs)
    .sort((a, b) => a.boot - b.boot || a.seq - b.seq);
  if (events.length === 0) return undefined;

  const twin = {
    device,
    labels: {},
    network: { status: 'UNKNOWN', reasons: [] },
    lastClosure: null,
    gaps: [],
  };
  let nextSeq;
  for (const { boot, seq, at, type, labels, ...fields } of events) {
    if (boot !== twin.boot) {
      Object.assign(twin, {
        boot,
        channels: [],
        handles: { network: 0 },
        clock: { set: false, offsetUs: null },
      });
      nextSeq = 0;
    }
    if (seq > nextSeq) twin.gaps.push({ boot, from: nextSeq, to: seq - 1 });
    nextSeq = seq + 1;
    const { channel, channelType, reason, status, reasons } = fields;
    if (labels) twin.labels = labels;
    if (type === 'device.booted') twin.network = { status: 'CONNECTING', reasons: [] };
    if (type === 'network.status-changed') twin.network = { status, reasons };
    if (type === 'network.reasons-changed') twin.network = { ...twin.network, reasons };
    if (type === 'network.requested') twin.handles.network = fields.handles;
    if (type === 'clock.synced') twin.clock = { set: true, offsetUs: fields.offsetUs };
    if (type.startsWith('channel.')) twin.channels = twin.channels.filter((open) => open.channel !== channel);
    if (type === 'channel.opened') twin.channels.push({ channel, channelType, openedAt: at });
    if (type === 'channel.closed') twin.lastClosure = { channel, reason, at };
  }

  const count = (key, value) => events.filter((event) => event[key] === value).length;
  const times = events.map(({ at }) => microseconds(at));
  const latencies = events
    .filter(({ outcome }) => outcome && outcome !== 'ABANDONED')
    .map(({ latencyUs }) => latencyUs);
  const meanUs = Math.round(latencies.reduce((sum, latency) => sum + latency, 0) / latencies.length);
  return {
    ...twin,
    boots: new Set(events.map(({ boot }) => boot)).size,
    firstSeen: iso(Math.min(...times)),
    lastSeen: iso(Math.max(...times)),
    notifications: { posted: count('type', 'notification.posted') },
    config: {
      requests: count('type', 'config.requested'),
      outcomes: Object.fromEntries(
        ['OK', 'SERVERERROR', 'ABANDONED'].map((name) => [name, count('outcome', name)]),
      ),
      latencyMs:
        latencies.length > 0
          ? { last: latencies.at(-1) / 1000, mean: meanUs / 1000, max: Math.max(...latencies) / 1000 }
          : null,
    },
  };
}

const atSite = (twin, site) => site === undefined || (twin.labels.site ?? '') === site;

/** Only names with a count appear. */
export function expectedState(events, atUs, site) {
  const twins = devicesOf(events)
    .map((device) => expectedTwin(events, device, atUs))
    .filter((twin) => twin && atSite(twin, site));
  const tally = (names) =>
    Object.fromEntries(names.map((name) => [name, names.filter((other) => other === name).length]));
  return {
    devices: twins.length,
    network: tally(twins.map(({ network }) => network.status)),
    reasons: tally(twins.flatMap(({ network }) => network.reasons)),
  };
}

/** One bucket of a trend: the fleet's state integrated over time, or its closures counted. */
export function expectedBucket(events, by, startUs, endUs, site) {
  const inside = events.filter(({ at }) => microseconds(at) >= startUs && microseconds(at) < endUs);
  const totals = {};
  if (by === 'closure') {
    for (const { device, at, reason } of inside) {
      if (reason && atSite(expectedTwin(events, device, microseconds(at)), site))
        totals[reason] = (totals[reason] ?? 0) + 1;
    }
    return totals;
  }
  const edges = [...new Set([startUs, ...inside.map(({ at }) => microseconds(at)), endUs])].sort(
    (a, b) => a - b,
  );
  edges.slice(1).forEach((untilUs, index) => {
    const counts = expectedState(events, edges[index], site)[by === 'status' ? 'network' : 'reasons'];
    for (const [name, devices] of Object.entries(counts))
      totals[name] = (totals[name] ?? 0) + devices * (untilUs - edges[index]);
  });
  return Object.fromEntries(Object.entries(totals).map(([name, total]) => [name, total / (endUs - startUs)]));
}

export const withoutZeros = (values) =>
  Object.fromEntries(Object.entries(values).filter(([, value]) => value !== 0));

const within = (events, startUs, endUs, site) =>
  events.filter(
    ({ device, at }) =>
      microseconds(at) >= startUs &&
      microseconds(at) < endUs &&
      atSite(expectedTwin(events, device, microseconds(at)), site),
  );

/** One bucket of the activity. Percentiles are by nearest rank. */
export function expectedActivity(events, startUs, endUs, site) {
  const inside = within(events, startUs, endUs, site);
  const fetches = inside.filter(({ type }) => type === 'config.fetch-ended');
  const latencies = fetches
    .filter(({ outcome }) => outcome !== 'ABANDONED')
    .map(({ latencyUs }) => latencyUs / 1000)
    .sort((a, b) => a - b);
  const percentile = (percent) => latencies[Math.ceil((percent * latencies.length) / 100) - 1] ?? null;
  return {
    start: iso(startUs),
    events: inside.length,
    notifications: inside.filter(({ type }) => type === 'notification.posted').length,
    fetches: fetches.length,
    failedFetches: fetches.filter(({ outcome }) => outcome !== 'OK').length,
    fetchP50Ms: percentile(50),
    fetchP90Ms: percentile(90),
    fetchP99Ms: percentile(99),
  };
}

const LETTERS = { UNKNOWN: 'u', DELIBERATELYOFFLINE: 'o', CONNECTED: 'c', CONNECTING: 'g' };

/** Each device with its cell, grouped by the site that it has last. */
export function expectedGrid(events, atUs) {
  const cells = devicesOf(events)
    .sort()
    .map((device) => ({
      device,
      site: expectedTwin(events, device).labels.site ?? '',
      letter: LETTERS[expectedTwin(events, device, atUs)?.network.status] ?? '.',
    }));
  const sites = [...new Set(cells.map(({ site }) => site))].sort();
  return sites.map((value) => ({ value, cells: cells.filter(({ site }) => site === value) }));
}
