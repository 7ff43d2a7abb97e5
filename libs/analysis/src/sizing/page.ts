import { DAY_US, parseDuration, SECOND_US } from '@fleet-twin/events';
import { figure, htmlDocument, table, tiles, warningNotes } from '../report/document';
import { type Html, markup } from '../report/html';
import { plot } from '../report/plot';
import { roughly } from '../wording';
import type { Figure, Sizing } from './sizing';
import { bytesInWords, counted, digits, figureInWords, sizingSections, sizingSummary } from './wording';

const TIME = { text: roughly, of: 'seconds' } as const;
const COLOURS = ['blue', 'orange', 'green'];

function rateChart(title: string, rates: Sizing['rates']): Html | false {
  const series = (name: string, colour: string, of: 'mean' | 'peak') => ({
    name,
    colour,
    points: rates.map((row) => ({ x: row.second, y: row[of] })),
  });
  const lines = [series('Mean', 'blue', 'mean')];
  if (rates.some(({ mean, peak }) => peak > mean)) lines.push(series('Busiest second', 'orange', 'peak'));
  return rates.length > 1 && plot({ title, x: TIME, y: { text: digits }, series: lines });
}

function diskChart({ tables, retention }: Sizing): Html {
  const retentionUs = parseDuration(retention);
  return plot({
    title: 'Disk as the history fills, extrapolated',
    x: TIME,
    y: { text: bytesInWords },
    series: tables.map(({ table: name, bytesPerDay }, index) => ({
      name,
      colour: COLOURS[index % COLOURS.length]!,
      points: [0, retentionUs].map((atUs) => ({
        x: atUs / SECOND_US,
        y: (bytesPerDay.value * atUs) / DAY_US,
      })),
    })),
  });
}

function figureTable(heading: string, rows: readonly { title: string; figure: Figure }[]): Html {
  const row = ({ title, figure: shown }: (typeof rows)[number]) =>
    markup`<td>${title}</td>${figure(figureInWords(shown))}<td>${shown.basis}</td><td class="text soft">${shown.from}</td>`;
  return table(heading, ['Value'], ['Basis', 'From'], rows.map(row));
}

export function sizingPage(sizing: Sizing): string {
  const { subject, run, events, kafka, redis, clickhouse, rates, tables } = sizing;
  const title = `Sizing for ${subject}`;
  const tile = (name: string, { value, basis }: Figure, text = bytesInWords) =>
    [name, text(value), basis] as const;
  const bootSeconds = events.bootSeconds.value;
  const afterBoot = rates.filter(({ second }) => second >= bootSeconds);
  const fleet = counted(run.devices, 'device');
  const charts: Record<string, Html> = {
    events: markup`${rateChart(`Events a second of ${fleet}, measured`, rates)}
${bootSeconds > 0 && rateChart('The same after the boot burst', afterBoot)}`,
    clickhouse: markup`${diskChart(sizing)}
${figureTable(
  'Table',
  tables.map(({ table: name, bytesPerDay }) => ({ title: name, figure: bytesPerDay })),
)}`,
  };
  const body = markup`<h1>${title}</h1>
<p class="lead">${sizingSummary(sizing).join(' ')}</p>
${warningNotes(sizing.warnings)}
${tiles([
  tile('Steady events/s', events.steadyPerSecond, digits),
  tile('Peak events/s', events.peakPerSecond, digits),
  tile('Kafka, a day', kafka.bytesPerDay),
  tile('Redis memory', redis.bytes),
  tile('ClickHouse, a day', clickhouse.bytesPerDay),
])}
${sizingSections(sizing).map(
  ({ part, title: name, rows }) =>
    markup`<h2>${name}</h2>\n${figureTable('Figure', rows)}\n${charts[part]}\n`,
)}`;
  return htmlDocument(title, body, 'A kB is 1,000 bytes.');
}
