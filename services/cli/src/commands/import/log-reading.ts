import { quote } from '@fleet-twin/events';
import { encodingInWords, formatInWords, type Reading, rolesOf, tableInWords } from '@fleet-twin/importers';
import { table } from '../../terminal/table';
import { count, counted, listed } from '../../terminal/wording';
import { shownName } from './log-files';

type FileReading = Reading & { readonly file: string };

export function readingInShort(reading: FileReading): string {
  const roles = reading.format === 'generic' ? rolesOf(reading).map((pair) => pair.join(' ')) : [];
  const details = [roles, reading.times].filter((list) => list.length > 0).map(listed);
  return `Read ${shownName(reading.file)} as ${formatInWords(reading)}${details.length > 0 ? ` (${details.join('; ')})` : ''}.`;
}

export function readingInDetail(reading: FileReading): string[] {
  const { columns, statuses, from, to } = reading;
  const layout = tableInWords(reading);
  const several = (head: string, lines: string[]) =>
    lines.map((line, index) => [index === 0 ? head : '', line]);
  const rows = [
    ['Format', formatInWords(reading)],
    ['Encoding', encodingInWords(reading)],
    ...several('Table', layout ? [layout] : []),
    ...rolesOf(reading).map(([role, column]) => [role[0]!.toUpperCase() + role.slice(1), `from ${column}`]),
    ...several('Labels', columns ? [listed(columns.labels)] : []),
    ...several('Not used', columns?.unused.length ? [listed(columns.unused)] : []),
    ['Times', listed(reading.times)],
    ...several(
      'Words',
      statuses.map(({ word, status, events }) => `${quote(word)} is ${status} (${count(events)})`),
    ),
    [
      'Events',
      `${count(reading.events)} of ${counted(reading.devices, 'device')}${from ? `, from ${from} to ${to}` : ''}`,
    ],
    ['Left out', `${count(reading.skipped)} skipped, ${count(reading.rejected)} rejected`],
    ...several(
      'First',
      reading.firstEvents.map(({ boot, seq, ...event }) => JSON.stringify(event)),
    ),
  ];
  return [shownName(reading.file), ...table(rows).map((line) => `  ${line}`), ''];
}
