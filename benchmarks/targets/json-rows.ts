// The baseline of "simulation to queryable": events that already exist, as JSON into the same engine.
import { BatchReader, BatchWriter, type DeviceEvent, FIELD_LIST, labelsText } from '@fleet-twin/events';
import { readScenario, type ScenarioSource, Simulation } from '@fleet-twin/simulation';
import { Session } from 'chdb';

const INSERT_ROWS = 100_000;
const TABLE = 'fleet_twin.baseline';

/** Packed, since they would not fit in memory as objects. */
function eventsOf(source: ScenarioSource): Uint8Array[] {
  const writer = new BatchWriter();
  const simulation = new Simulation(readScenario(source).scenario, (event) => writer.add(event));
  const batches: Uint8Array[] = [];
  while (!simulation.finished) {
    simulation.runEvents(INSERT_ROWS);
    batches.push(writer.finish({ fleetId: 0, sentAtUs: 0 }));
  }
  return batches;
}

function lineOf({ device, boot, seq, atUs, fact, labels }: DeviceEvent): string {
  return JSON.stringify({ device, boot, seq, at: atUs, labels: labels && labelsText(labels), ...fact });
}

/** The history's own table, without the views that feed its rollups, and with columns named as the JSON has them. */
function createTable(session: Session): void {
  session.query('SYSTEM STOP MERGES fleet_twin.events');
  session.query(`CREATE TABLE ${TABLE} AS fleet_twin.events`);
  for (const { name } of FIELD_LIST) {
    const column = name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
    if (column !== name) session.query(`ALTER TABLE ${TABLE} RENAME COLUMN ${column} TO ${name}`);
  }
}

/** The count of a table's rows, and a sum of their hashes. */
function contentOf(session: Session, table: string): string {
  const hash = 'cityHash64(* EXCEPT (fleet_id, sent_at, stored_at))';
  return session.query(`SELECT count(), sum(${hash}) FROM ${table}`, 'TSV').trim();
}

/** Only the encoding and the inserts are timed. `history` is the directory in which we stored the same run. */
export async function insertAsJson(source: ScenarioSource, history: string) {
  const batches = eventsOf(source);
  const session = new Session(history);
  try {
    createTable(session);
    let totalMs = 0;
    for (const batch of batches) {
      const events: DeviceEvent[] = [];
      new BatchReader(batch).forEach((event) => events.push(event));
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
