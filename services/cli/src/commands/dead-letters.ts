import type { DeadLetters } from '@fleet-twin/history';
import type { Context } from '../context';
import { table } from '../terminal/table';
import { counted } from '../terminal/wording';

const EXCERPT_LENGTH = 100;

export async function deadLetters(
  context: Context,
  { limit = '20' }: { readonly limit?: string },
): Promise<void> {
  const list: DeadLetters = context.hasData
    ? await (await context.api()).get(['dead-letters'], { limit })
    : { total: 0, letters: [] };
  context.answer(list, ({ total, letters }) => {
    if (total === 0) return ['There are no dead letters.'];
    return [
      ...letters.flatMap(({ at, partition, offset, key, bytes, excerpt, reason }) => [
        `${at}  partition ${partition}, offset ${offset}, ${counted(bytes, 'byte')}`,
        ...table([
          ['', 'Reason', reason],
          ...(key ? [['', 'Key', key]] : []),
          ['', 'Value', excerpt.slice(0, EXCERPT_LENGTH) + (bytes > EXCERPT_LENGTH ? '…' : '')],
        ]),
      ]),
      '',
      `${counted(total, 'dead letter')}${total > letters.length ? `, of which these are the latest ${letters.length}` : ''}.`,
    ];
  });
}
