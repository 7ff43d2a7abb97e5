// The baseline of "simulation to queryable": events that already exist, as JSON into the same engine.
import {
  BatchReader,
  type DeviceEvent,
  FIELD_LIST,
  labelsText,
  type PartitionBatch,
} from '@fleet-twin/events';
import { columnName } from '@fleet-twin/history';
import { Session } from 'chdb';
import { sendFleetEvents } from './fleet-events';

const TABLE = 'fleet_twin.baseline';

/** In slices of 100,000, each of which is one insert. They are packed, since they would not fit in memory as objects. */
async function slicesOf(scale: number) {
  const slices: (readonly PartitionBatch[])[] = [];
  await sendFleetEvents(scale, { fleetId: 0, partitions: 1 }, (batches) =>
    Promise.resolve(slices.push(batches)),
  );
  return slices.filter((batches) => batches.length > 0);
}

function lineOf({ device, boot, seq, atUs, fact, labels }: DeviceEvent): string {
  return JSON.stringify({ device, boot, seq, at: atUs, labels: labels && labelsText(labels), ...fact });
}

/** The history's own table, without the views that feed its rollups, and with columns named as the JSON has them. */
function createTable(session: Session): void {
  session.query('SYSTEM STOP MERGES fleet_twin.events');
  session.query(`CREATE TABLE ${TABLE} AS fleet_twin.events`);
  for (const { name } of FIELD_LIST) {
    const column = columnName(name);
    if (column !== name) session.query(`ALTER TABLE ${TABLE} RENAME COLUMN ${column} TO ${name}`);
  }
}

/** The count of a table's rows, and a sum of their hashes. */
function contentOf(session: Session, table: string): string {
  const hash = 'cityHash64(* EXCEPT (fleet_id, sent_at, stored_at))';
  return session.query(`SELECT count(), sum(${hash}) FROM ${table}`, 'TSV').trim();
}

/** Only the encoding and the inserts are timed. `history` is the directory in which we stored the same run. */
export async function insertAsJson(scale: number, history: string) {
  const slices = await slicesOf(scale);
  const session = new Session(history);
  try {
    createTable(session);
    let totalMs = 0;
    for (const batches of slices) {
      const events: DeviceEvent[] = [];
      for (const { value } of batches) new BatchReader(value).forEach((event) => events.push(event));
      const startMs = performance.now();
      const values = Buffer.from(events.map(lineOf).join('\n'));
      await session.insert({ table: TABLE, values, format: 'JSONEachRow' });
      totalMs += performance.now() - startMs;
    }
    return {
      seconds: totalMs / 1000,
      content: contentOf(session, TABLE),
      ourContent: contentOf(session, 'fleet_twin.events'),
    };
  } finally {
    session.close();
  }
}
