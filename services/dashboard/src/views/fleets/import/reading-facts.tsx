import { parseTime, quote } from '@fleet-twin/events';
import { encodingInWords, formatInWords, type Reading, rolesOf, tableInWords } from '@fleet-twin/importers';
import type { ReactNode } from 'react';
import { StatusName } from '../../../parts/status';
import { useZone } from '../../../parts/time';
import { amount } from '../../../text/numbers';

export function ReadingFacts({ reading }: { reading: Reading }) {
  const { columns, times, statuses, from, to } = reading;
  const zone = useZone();
  const words = statuses.map(({ word, status, events }) => (
    <p key={`${status} ${word}`}>
      <bdi>{quote(word)}</bdi> is <StatusName status={status} /> ({amount(events)})
    </p>
  ));
  const facts: [string, ReactNode][] = [
    ['Format', reading.format ? formatInWords(reading) : 'not recognised'],
    ['Encoding', encodingInWords(reading)],
    ['Table', tableInWords(reading)],
    [
      'Columns',
      rolesOf(reading)
        .map(([role, column]) => `${role} from ${column}`)
        .join(', '),
    ],
    ['Labels', columns?.labels.join(', ')],
    ['Not used', columns?.unused.join(', ')],
    ['Times', times.join(', ')],
    ['Span', from && to && zone.span(parseTime(from), parseTime(to))],
    ['Words', words.length > 0 && words],
  ];
  return (
    <dl className="reading-facts">
      {facts
        .filter(([, fact]) => Boolean(fact))
        .map(([name, fact]) => (
          <div key={name}>
            <dt className="soft">{name}</dt>
            <dd>{fact}</dd>
          </div>
        ))}
    </dl>
  );
}
