import { SEQ_DERIVED_MIN } from '@fleet-twin/events';
import { Chdb, checkpointFor, migrate, saveSnapshots, sql } from '@fleet-twin/history';
import { encodeTwin } from '@fleet-twin/twin';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { foldDevice } from './fold-device';

const directory = mkdtempSync(join(tmpdir(), 'fleet-twin-fold-'));
let clickhouse;
let fleetId = 0;

beforeAll(async () => {
  clickhouse = await Chdb.open(directory);
  await migrate(clickhouse);
});
beforeEach(() => fleetId++);
afterAll(async () => {
  await clickhouse.close();
  rmSync(directory, { recursive: true });
});

/** Of the numbers below 100 that meet a condition, each is an event dated at that many microseconds. */
const insert = (condition, { type = 'log.written', firstSeq = 0, atUs = sql`number` } = {}) =>
  clickhouse.command(sql`
    INSERT INTO events (fleet_id, device, seq, at, type)
    SELECT ${fleetId}, 'a', ${firstSeq} + number, fromUnixTimestamp64Micro(toInt64(${atUs})), ${type}
    FROM numbers(100) WHERE ${condition}`);
const twinAt = (atUs) => foldDevice(clickhouse, fleetId, 'a', atUs, 10);
const logsAt = async (atUs) => (await twinAt(atUs)).logMessages;
const resumesAfter = async (atUs) => (await checkpointFor(clickhouse, fleetId, 'a', atUs))?.events;

it('goes on from the last checkpoint before a time, also once the device has sent more', async () => {
  await insert(sql`number < 80`);
  expect(await logsAt(75)).toBe(76);
  await insert(sql`number >= 60`);
  expect([await resumesAfter(38), await resumesAfter(39), await resumesAfter(99)]).toEqual([30, 40, 70]);
  expect([await logsAt(5), await logsAt(38), await logsAt(39), await logsAt(undefined)]).toEqual([
    6, 39, 40, 100,
  ]);
});

it('counts an event that came late, and then has checkpoints again', async () => {
  await insert(sql`number != 15`);
  expect(await logsAt(99)).toBe(99);
  await insert(sql`number = 15`);
  expect(await logsAt(65)).toBe(66);
  expect(await resumesAfter(99)).toBe(60);
});

it('counts an event that is dated after the fold that passed it', async () => {
  await insert(sql`1`, { atUs: sql`if(number = 15, 90, number)` });
  expect([await logsAt(80), await logsAt(89), await logsAt(90)]).toEqual([80, 89, 91]);
});

it('does the same for identities that a twin does not remember', async () => {
  const derived = { type: 'device.labelled', firstSeq: SEQ_DERIVED_MIN };
  await insert(sql`number != 15`, derived);
  await twinAt(99);
  expect(await resumesAfter(99)).toBe(90);
  await insert(sql`number = 15`, { ...derived, type: 'log.written' });
  expect(await logsAt(99)).toBe(1);
});

it('does not go on from a checkpoint once events after it have expired', async () => {
  await insert(sql`1`);
  await twinAt(55);
  const twin = Buffer.from(encodeTwin(await twinAt(80))).toString('base64');
  await saveSnapshots(clickhouse, fleetId, [{ device: 'a', storedBeforeUs: 1, lastUs: 80, twin }]);
  await clickhouse.command(sql`ALTER TABLE events DROP PARTITION ${fleetId}`);
  await insert(sql`number >= 80`);
  expect(await logsAt(99)).toBe(100);
  await expect(twinAt(79)).rejects.toThrow('have expired');
});
