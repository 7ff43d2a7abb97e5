import { COLUMN_ROLES } from '@fleet-twin/importers';
import type { Outcome } from './send-log';

// What the logs offer to choose from. Where the importer could not use a column or a word, only its message has it.

const QUOTED = /"(?:[^"\\]|\\.)*"(?=, |$)/g;
const COLUMNS_LISTED = /found no (?:column|field) for .*? among (.*)\. Name it with/;
const WORD_UNKNOWN = /("(?:[^"\\]|\\.)*") is not a known status/;

function unquoted(text: string): string[] {
  try {
    return [JSON.parse(text) as string];
  } catch {
    // A long name is quoted only in part.
    return [];
  }
}

export function columnsIn(outcomes: readonly Outcome[]): string[] {
  const names = outcomes.flatMap(({ report, problem = '' }) => {
    const columns = report?.reading?.columns;
    return [
      ...(columns
        ? [...COLUMN_ROLES.flatMap((role) => columns[role] ?? []), ...columns.labels, ...columns.unused]
        : []),
      ...(COLUMNS_LISTED.exec(problem)?.[1]!.match(QUOTED) ?? []).flatMap(unquoted),
    ];
  });
  return [...new Set(names)];
}

export function unknownWordsIn(outcomes: readonly Outcome[]): string[] {
  const reasons = outcomes.flatMap(({ report }) => report?.rejections ?? []).map(({ reason }) => reason);
  return [...new Set(reasons.flatMap((reason) => unquoted(WORD_UNKNOWN.exec(reason)?.[1] ?? '')))];
}
