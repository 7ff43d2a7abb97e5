import { formatTime } from '@fleet-twin/events';
import { z } from 'zod';
import type { ClickHouse } from './clickhouse';
import { nativeRows, TIME } from './native';
import { sql } from './sql';

const DeadLetter = z.object({
  at: z.iso.datetime().describe("The record's timestamp"),
  partition: z.int(),
  offset: z.int(),
  key: z.string(),
  bytes: z.int().describe('The length of its value'),
  excerpt: z.string().describe('The start of its value, as text'),
  reason: z.string(),
});
type DeadLetter = z.infer<typeof DeadLetter>;

export const DeadLetters = z.object({
  total: z.int().describe('In the last 30 days'),
  letters: z.array(DeadLetter).describe('The latest first'),
});
export type DeadLetters = z.infer<typeof DeadLetters>;

export type DeadLetterRow = Omit<DeadLetter, 'at'> & { readonly atUs: number };

const COLUMNS = [
  { name: 'written_at', type: TIME },
  { name: 'partition', type: 'UInt32' },
  { name: 'offset', type: 'UInt64' },
  { name: 'bytes', type: 'UInt32' },
  ...['key', 'excerpt', 'reason'].map((name) => ({ name, type: 'String' })),
];

/** This is the list of them. The records themselves are on a topic. */
export function saveDeadLetters(clickhouse: ClickHouse, letters: readonly DeadLetterRow[]): Promise<void> {
  const rows = letters.map(({ atUs, partition, offset, bytes, key, excerpt, reason }) => [
    atUs,
    partition,
    offset,
    bytes,
    key,
    excerpt,
    reason,
  ]);
  return clickhouse.insert('dead_letters', nativeRows(COLUMNS, rows));
}

export async function readDeadLetters(clickhouse: ClickHouse, limit: number): Promise<DeadLetters> {
  const [count] = await clickhouse.rows<{ total: number }>(
    sql`SELECT count() AS total FROM dead_letters FINAL`,
  );
  const rows = await clickhouse.rows<DeadLetterRow>(sql`
    SELECT toUnixTimestamp64Micro(written_at) AS atUs, partition, offset, key, bytes, excerpt, reason
    FROM dead_letters FINAL ORDER BY refused_at DESC, written_at DESC, partition, offset DESC LIMIT ${limit}`);
  return {
    total: count!.total,
    letters: rows.map(({ atUs, ...letter }) => ({ at: formatTime(atUs), ...letter })),
  };
}
