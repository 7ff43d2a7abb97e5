import { InputError, NETWORK_STATUSES, REASON_NAMES, reasonNames } from '@fleet-twin/events';
import { STATUS_UNKNOWN } from '@fleet-twin/twin';

/** By the status codes of `LATEST`. */
export const STATUS_NAMES = [STATUS_UNKNOWN, ...NETWORK_STATUSES] as const;

export const GROUPS_MAX = 5000;

/** The names that an answer counts, and which of them a stored code stands for. */
export interface Dimension {
  readonly names: readonly string[];
  namesOf(code: number): readonly string[];
}

export function enumDimension(namesByCode: readonly string[], names: readonly string[]): Dimension {
  return { names, namesOf: (code) => [namesByCode[code]!] };
}

export const BY_STATUS = enumDimension(STATUS_NAMES, [...NETWORK_STATUSES, STATUS_UNKNOWN]);
export const BY_REASON: Dimension = { names: REASON_NAMES, namesOf: reasonNames };

/** Rows by their label value, in order of value. */
export function byGroup<Row extends { group: string }>(rows: readonly Row[]): [string, Row[]][] {
  const groups = new Map<string, Row[]>();
  for (const row of rows) {
    if (!groups.has(row.group)) groups.set(row.group, []);
    groups.get(row.group)!.push(row);
  }
  if (groups.size > GROUPS_MAX) {
    throw new InputError(
      `That label has more values than the limit of ${GROUPS_MAX} groups. Add a label filter.`,
    );
  }
  return [...groups].sort(([a], [b]) => (a < b ? -1 : 1));
}
