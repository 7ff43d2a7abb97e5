import { DAY_US, MINUTE_US } from '@fleet-twin/events';
import { joined, type Sql, sql } from '../sql';

// The steps of a fleet are also stored summed over spans of time. So what came before a time takes a few rows
// for each day, and not one for each step. `late_us` is the device-time by which a sum's steps lag its `at_us`.

/** Widest first. Each is a multiple of the next. */
const WIDTHS_US = [DAY_US, 5 * MINUTE_US];

/** The series that sums the steps over a width. Without one, the steps themselves. */
function seriesOf(widthUs: number | undefined): string {
  return widthUs === undefined ? 'steps' : `steps-${widthUs}`;
}

/** The statements that add the sums to an index that has its steps. Each sums the series of the one before. */
export function sumSteps(table: Sql, fleetId: number): Sql[] {
  return WIDTHS_US.map(
    (widthUs, index) => sql`
      INSERT INTO ${table} (fleet_id, series, at_us, held_labels, held_status, held_reasons, amount, late_us)
      SELECT ${fleetId}, ${seriesOf(widthUs)}, at_us - at_us % ${widthUs} AS start_us, held_labels, held_status, held_reasons,
        sum(amount) AS net, sum(late_us + amount * (at_us % ${widthUs})) AS net_late_us
      FROM ${table} WHERE series = ${seriesOf(WIDTHS_US[index + 1])}
      GROUP BY start_us, held_labels, held_status, held_reasons HAVING net != 0 OR net_late_us != 0`,
  ).reverse();
}

/** Conditions for rows that stand for each step of a range once. `fromUs` must be a multiple of each width. */
function cover(fromUs: number, toUs: number, widthsUs: readonly number[]): Sql[] {
  const [widthUs, ...narrower] = widthsUs;
  const endUs = toUs - (toUs % (widthUs ?? 1));
  const rows = sql`(series = ${seriesOf(widthUs)} AND at_us >= ${fromUs} AND at_us < ${endUs})`;
  return [rows, ...(endUs < toUs ? cover(endUs, toUs, narrower) : [])];
}

export interface StepRange {
  readonly fromUs: number;
  readonly toUs: number;
  readonly everyUs: number;
}

/** The fewest rows of the index that stand for all steps before `toUs`, and of which none spans the edge of a bucket. */
export function coversSteps({ fromUs, toUs, everyUs }: StepRange): Sql {
  const fitting = WIDTHS_US.filter((widthUs) => fromUs % widthUs === 0 && everyUs % widthUs === 0);
  const ranges = [...cover(0, fromUs, WIDTHS_US), ...(fromUs < toUs ? cover(fromUs, toUs, fitting) : [])];
  return sql`(${joined(ranges, ' OR ')})`;
}
