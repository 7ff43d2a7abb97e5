import { quote } from '@fleet-twin/events';
import type { Reading } from '@fleet-twin/importers';
import { table } from '../../terminal/table';
import { count, counted, listed } from '../../terminal/wording';
import { shownName } from './log-files';

type FileReading = Reading & { readonly file: string };

const FORMAT_NAMES = {
  events: 'fleet-twin events',
  'ripe-atlas': 'RIPE Atlas connection events',
  'aws-iot': 'AWS IoT lifecycle events',
  mosquitto: 'a Mosquitto log',
  microvisor: 'a Microvisor serial log',
  generic: 'device statuses',
};
const DELIMITER_NAMES: Record<string, string> = {
  ',': 'commas',
  ';': 'semicolons',
  '\t': 'tabs',
  '|': 'bars',
};
const ROLES = ['device', 'date', 'time', 'status', 'cause'] as const;

function formatOf({ format, syntax }: Reading): string {
  if (!format) return 'empty';
  if (syntax === 'parquet') return `${FORMAT_NAMES[format]} in Parquet`;
  return syntax === 'text' ? FORMAT_NAMES[format] : `${FORMAT_NAMES[format]} in ${syntax!.toUpperCase()}`;
}

function rolesOf({ columns }: Reading): [role: string, column: string][] {
  return ROLES.flatMap((role) => (columns?.[role] === undefined ? [] : [[role, quote(columns[role])]]));
}

export function readingInShort(reading: FileReading): string {
  const roles = reading.format === 'generic' ? rolesOf(reading).map((pair) => pair.join(' ')) : [];
  const details = [roles, reading.times].filter((list) => list.length > 0).map(listed);
  return `Read ${shownName(reading.file)} as ${formatOf(reading)}${details.length > 0 ? ` (${details.join('; ')})` : ''}.`;
}

export function readingInDetail(reading: FileReading): string[] {
  const { delimiter, headerLine, columns, statuses, from, to } = reading;
  const header = headerLine === undefined ? 'no header' : `header on line ${headerLine}`;
  const several = (head: string, lines: string[]) =>
    lines.map((line, index) => [index === 0 ? head : '', line]);
  const rows = [
    ['Format', formatOf(reading)],
    ['Encoding', reading.encoding + (reading.gzip ? ', gzipped' : '')],
    ...several('Table', delimiter ? [`${DELIMITER_NAMES[delimiter] ?? quote(delimiter)}, ${header}`] : []),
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
