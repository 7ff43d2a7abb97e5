import { type Labels, labelsFromText, TIME_MAX_US } from '@fleet-twin/events';
import type { ClickHouse } from '../clickhouse';
import { readBlocks } from '../native';
import { type Sql, sql, timeSql } from '../sql';
import { RANK } from './device-changes';

/** What `statusesAt` gives for a device that had not been seen. */
export const UNSEEN = -1;

const BYTES_PER_DEVICE = 150;
const BYTES_PER_REPORT = 9;

/** A fleet's devices in order of id, with the statuses that they reported, to be asked about many times. */
export class StatusIndex {
  readonly devices: string[] = [];
  /** Those that each device has last.  */
  readonly labels: Labels[] = [];
  private readonly firstUs: Float64Array;
  /** Each device's reports are in its own order, and end at its entry here. */
  private readonly ends: Uint32Array;
  private readonly reportsUs: Float64Array;
  private readonly statuses: Uint8Array;
  private places: Map<string, number> | undefined;

  private constructor(bytes: Uint8Array) {
    const blocks = [...readBlocks(bytes)];
    const devices = blocks.reduce((sum, { rows }) => sum + rows, 0);
    const reports = blocks.reduce((sum, { columns }) => sum + columns[3]!.length, 0);
    this.firstUs = new Float64Array(devices);
    this.ends = new Uint32Array(devices);
    this.reportsUs = new Float64Array(reports);
    this.statuses = new Uint8Array(reports);
    let start = 0;
    for (const { rows, columns } of blocks) {
      const [ids, labels, firstUs, timesUs, statuses] = columns;
      for (let row = 0; row < rows; row++) {
        const index = this.devices.push(ids!.texts[row]!) - 1;
        this.labels.push(labelsFromText(labels!.texts[row] || '{}'));
        this.firstUs[index] = firstUs!.numberAt(row);
        this.ends[index] = start + timesUs!.endOf(row);
      }
      for (let item = 0; item < timesUs!.length; item++, start++) {
        this.reportsUs[start] = timesUs!.numberAt(item);
        this.statuses[start] = statuses!.numberAt(item);
      }
    }
  }

  /** With `onlyAtUs` it knows that one time, and holds one report for each device. */
  static async read(clickhouse: ClickHouse, fleetId: number, onlyAtUs?: number): Promise<StatusIndex> {
    return new StatusIndex(await clickhouse.query(reportsOf(fleetId, onlyAtUs), 'Native'));
  }

  /** About how much memory the reports of a fleet would take. */
  static async bytesFor(clickhouse: ClickHouse, fleetId: number): Promise<number> {
    const [row] = await clickhouse.rows<{ rows: number }>(
      sql`SELECT count() AS rows FROM device_changes WHERE fleet_id = ${fleetId}`,
    );
    return row!.rows * BYTES_PER_REPORT;
  }

  get bytes(): number {
    return this.devices.length * BYTES_PER_DEVICE + this.statuses.length * BYTES_PER_REPORT;
  }

  placeOf(device: string): number | undefined {
    this.places ??= new Map(this.devices.map((id, place) => [id, place]));
    return this.places.get(device);
  }

  /** For each device, the code of its last report that is dated up to a time, as in the twin. */
  statusesAt(atUs = TIME_MAX_US): Int8Array {
    const { firstUs, ends, reportsUs, statuses } = this;
    const codes = new Int8Array(ends.length);
    for (let device = 0, start = 0; device < ends.length; start = ends[device++]!) {
      let report = ends[device]! - 1;
      while (report >= start && reportsUs[report]! > atUs) report--;
      codes[device] = report >= start ? statuses[report]! : firstUs[device]! <= atUs ? 0 : UNSEEN;
    }
    return codes;
  }
}

function reportsOf(fleetId: number, onlyAtUs: number | undefined): Sql {
  const report = sql`(${RANK}, toUnixTimestamp64Micro(at), toUInt8(status))`;
  const reports =
    onlyAtUs === undefined
      ? sql`arraySort(groupArrayIf(${report}, status != ''))`
      : sql`[maxIf(${report}, status != '' AND at <= ${timeSql(onlyAtUs)})]`;
  return sql`
    SELECT device, CAST(last_labels, 'String'), first_us, arrayFilter(each -> each.3 != 0, reports).2, arrayFilter(each -> each.3 != 0, reports).3
    FROM (
      SELECT device, toUnixTimestamp64Micro(min(first_at)) AS first_us FROM device_spans WHERE fleet_id = ${fleetId} GROUP BY device
    ) AS spans LEFT JOIN (
      SELECT device, argMaxIf(labels, ${RANK}, labels != '') AS last_labels, ${reports} AS reports
      FROM device_changes WHERE fleet_id = ${fleetId} GROUP BY device
    ) AS reported USING device
    ORDER BY device`;
}
