import { formatTime } from '@fleet-twin/events';
import { csvText } from '@fleet-twin/importers';
import type { Axis } from './axis';
import type { Series } from './series';

export type Cell = string | number | null | undefined;

/** With a byte order mark, without which Excel misreads all but ASCII. */
export function csvOf(rows: readonly (readonly Cell[])[]): string {
  const textOf = (cell: Cell) => (typeof cell === 'string' ? csvText(cell) : String(cell ?? ''));
  return `\ufeff${rows.map((row) => `${row.map(textOf).join(',')}\n`).join('')}`;
}

/** A row for each step or point. Times are in UTC, as in every export. */
export function tableOf(axis: Axis, series: readonly Series[]): Cell[][] {
  const columns = series.flatMap(({ name, values, low, high }) => [
    { name, values },
    ...(low && high
      ? [
          { name: `${name} low`, values: low },
          { name: `${name} high`, values: high },
        ]
      : []),
  ]);
  const [heads, places]: [Cell[], Cell[][]] =
    axis.kind === 'time'
      ? [
          ['start', 'end'],
          axis.edgesUs.slice(1).map((endUs, step) => [axis.edgesUs[step]!, endUs].map(formatTime)),
        ]
      : [[axis.name], axis.values.map((value) => [value])];
  return [
    [...heads, ...columns.map(({ name }) => name)],
    ...places.map((place, stop) => [...place, ...columns.map(({ values }) => values[stop])]),
  ];
}
