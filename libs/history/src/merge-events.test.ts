import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Chdb, mergeEvents, migrate, sql } from './index';

const directory = mkdtempSync(join(tmpdir(), 'fleet-twin-'));
const never = new AbortController().signal;
let clickhouse;

beforeAll(async () => {
  clickhouse = await Chdb.open(directory);
  await migrate(clickhouse);
  // The engine then merges only when it is told to.
  await clickhouse.command(
    sql`ALTER TABLE events MODIFY SETTING max_bytes_to_merge_at_max_space_in_pool = 0`,
  );
});
afterAll(async () => {
  await clickhouse.close();
  rmSync(directory, { recursive: true });
});

async function insertApart(fleetId, seqs) {
  for (const seq of seqs)
    await clickhouse.command(sql`INSERT INTO events (fleet_id, seq) SELECT ${fleetId}, ${seq}`);
}

async function partsOf(fleetId) {
  const parts = await clickhouse.rows(
    sql`SELECT arraySort(groupArray(seq)) AS seqs FROM events WHERE fleet_id = ${fleetId} GROUP BY _part ORDER BY seqs`,
  );
  return parts.map(({ seqs }) => seqs);
}

it("makes one part of a fleet's many, without repeats, and leaves a few as they are", async () => {
  await insertApart(1, [2, 0, 1, 2]);
  await insertApart(2, [0, 1, 2]);
  for (const fleetId of [1, 2, 3]) await mergeEvents(clickhouse.aside(), fleetId, never);
  expect([await partsOf(1), await partsOf(2)]).toEqual([[[0, 1, 2]], [[0], [1], [2]]]);
});

it('does not hold up a server that stops', async () => {
  await insertApart(4, [0, 1, 2, 3]);
  const stopping = new AbortController();
  const endless = {
    rows: (select) => clickhouse.rows(select),
    command: () => new Promise(() => setImmediate(() => stopping.abort(new Error('Stopped.')))),
  };
  await expect(mergeEvents(endless, 4, stopping.signal)).rejects.toThrow('Stopped.');
});
