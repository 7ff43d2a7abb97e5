import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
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

it('does not hold up a server that stops, and loses nothing', async () => {
  // Row by row, these would take the engine minutes to merge.
  await clickhouse.command(sql`ALTER TABLE events MODIFY SETTING merge_max_block_size = 1,
    enable_vertical_merge_algorithm = 0`);
  for (const part of [0, 1, 2, 3])
    await clickhouse.command(
      sql`INSERT INTO events (fleet_id, seq) SELECT 4, 4 * number + ${part} FROM numbers(250000)`,
    );
  const stopping = new AbortController();
  const merging = mergeEvents(clickhouse.aside(), 4, stopping.signal);
  while ((await clickhouse.rows(sql`SELECT 1 FROM system.merges WHERE table = 'events'`)).length === 0)
    await setTimeout(10);
  stopping.abort(new Error('Stopped.'));
  await expect(merging).rejects.toThrow('Stopped.');
  await clickhouse.close();

  clickhouse = await Chdb.open(directory);
  expect(
    await clickhouse.rows(
      sql`SELECT uniqExact(_part) AS parts, count() AS rows FROM events WHERE fleet_id = 4`,
    ),
  ).toEqual([{ parts: 4, rows: 1_000_000 }]);
});
