import { Chdb, sql } from '@fleet-twin/history';
import fc from 'fast-check';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { anyCase, iso, MINUTE_US, START_US } from '../support/histories';
import { devicesOf, expectedBucket, expectedState, expectedTwin, withoutZeros } from '../support/model';
import { jsonLines, Workspace } from '../support/product';

// The properties of the whole product: a real server, its log, LMDB and ClickHouse.

const here = new Workspace();
let server;
let fleets = 0;
beforeAll(async () => (server = await here.serve()));

const forAll = (seed, numRuns, check) =>
  fc.assert(fc.asyncProperty(anyCase, check), { seed, numRuns, endOnFailure: true });

async function deliver({ events, batches }) {
  const fleet = `fleets/f${fleets++}`;
  const reports = [];
  for (const [index, batch] of batches.entries()) {
    reports.push(await server.post(`${fleet}/events`, index % 2 ? JSON.stringify(batch) : jsonLines(batch)));
  }
  const total = (key) => reports.reduce((sum, report) => sum + report[key], 0);
  expect([total('accepted'), total('duplicates'), total('rejected')]).toEqual([
    events.length,
    batches.flat().length - events.length,
    0,
  ]);
  return fleet;
}

async function expectTwins(fleet, events, atUs) {
  const query = atUs === undefined ? {} : { at: iso(atUs) };
  for (const device of devicesOf(events)) {
    const expected = expectedTwin(events, device, atUs);
    const asked = server.get(`${fleet}/devices/${device}`, query);
    if (expected) expect(await asked).toMatchObject(expected);
    else await expect(asked).rejects.toThrow(/404.*had not been seen/);
  }
  const counts = ({ devices, network, reasons }) => ({
    devices,
    network: withoutZeros(network),
    reasons: withoutZeros(reasons),
  });
  const state = await server.get(`${fleet}/state`, { ...query, groupBy: 'site' });
  expect(counts(state)).toEqual(expectedState(events, atUs));
  for (const [site, group] of Object.entries(state.groups))
    expect(counts(group)).toEqual(expectedState(events, atUs, site));
}

/** The range starts after some events, is not aligned to anything, and ends inside a bucket. */
async function expectCharts(fleet, events) {
  const [fromUs, toUs] = [START_US + 3 * MINUTE_US + 1, START_US + 40 * MINUTE_US];
  const starts = [0, 1, 2, 3].map((index) => fromUs + index * 10 * MINUTE_US);
  for (const by of ['status', 'reason', 'closure']) {
    for (const site of [undefined, "b'\\"]) {
      const query = {
        by,
        every: '10m',
        from: iso(fromUs),
        to: iso(toUs),
        ...(site && { label: `site=${site}` }),
      };
      const { buckets } = await server.get(`${fleet}/trends`, query);
      expect(buckets.map(({ start, values }) => [start, withoutZeros(values)])).toEqual(
        starts.map((startUs, index) => [
          iso(startUs),
          expectedBucket(events, by, startUs, starts[index + 1] ?? toUs, site),
        ]),
      );
    }
  }
}

it('gives the same twins, timelines and charts for any order of arrival, and counts an event once', () =>
  forAll(2, 20, async (given) => {
    const { events } = given;
    const fleet = await deliver(given);
    await expectTwins(fleet, events);
    await expectCharts(fleet, events);
    expect((await server.get(`${fleet}/devices/a/timeline`)).events).toEqual(
      events.filter(({ device }) => device === 'a'),
    );
    expect(await server.get(fleet)).toMatchObject({ devices: 4, events: events.length });
  }));

it('gives, as the state at a time, the fold of the events up to that time', () =>
  forAll(6, 15, async (given) => {
    const fleet = await deliver(given);
    for (const atUs of given.timesUs) await expectTwins(fleet, given.events, atUs);
  }));

it('rebuilds the same twins and charts after twins and rollups are deleted', async () => {
  const cases = fc.sample(anyCase, { seed: 1, numRuns: 6 });
  const delivered = [];
  for (const given of cases) delivered.push(await deliver(given));

  await server.stop('SIGTERM');
  rmSync(join(here.dataDir, 'twins'), { recursive: true });
  const clickhouse = await Chdb.open(join(here.dataDir, 'history'));
  await clickhouse.command(sql`TRUNCATE TABLE device_changes`);
  await clickhouse.command(sql`TRUNCATE TABLE device_spans`);
  await clickhouse.close();
  server = await here.serve();

  for (const [index, fleet] of delivered.entries()) {
    const { events } = cases[index];
    expect(await server.post(`${fleet}/verify`)).toMatchObject({ ok: false, mismatched: 4 });
    expect(await server.post(`${fleet}/rebuild`)).toMatchObject({ devices: 4, events: events.length });
    expect(await server.post(`${fleet}/verify`)).toMatchObject({ ok: true });
    await expectTwins(fleet, events);
    await expectCharts(fleet, events);
  }
});

it('accepts each event once when overlapping batches arrive at the same moment', () =>
  forAll(3, 5, async ({ events, batches }) => {
    const fleet = `fleets/f${fleets++}`;
    const reports = await Promise.all(
      [...batches, ...batches].map((batch) => server.post(`${fleet}/events`, jsonLines(batch))),
    );
    expect(reports.reduce((sum, { accepted }) => sum + accepted, 0)).toBe(events.length);
    await expectTwins(fleet, events);
  }));
