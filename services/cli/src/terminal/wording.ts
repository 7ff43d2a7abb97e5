import type { Labels } from '@fleet-twin/events';

/** With thousands set apart, and a fixed number of decimals. */
export function count(value: number, decimals = 0): string {
  return value.toFixed(decimals).replace(/\B(?<!\.\d*)(?=(\d{3})+(?!\d))/g, ',');
}

export function counted(value: number, noun: string, plural = `${noun}s`): string {
  return `${count(value)} ${value === 1 ? noun : plural}`;
}

export function crashCounts(application: number, kernel: number): string[] {
  return [
    counted(application, 'application crash', 'application crashes'),
    counted(kernel, 'kernel crash', 'kernel crashes'),
  ];
}

export function percent(share: number): string {
  return `${count(share * 100, 1)}%`;
}

export function milliseconds(value: number): string {
  if (value > 0 && value < 1) return `${count(value * 1000)} µs`;
  return value < 10_000 ? `${count(value, value < 100 ? 1 : 0)} ms` : `${count(value / 1000, 1)} s`;
}

export function listed(items: readonly string[]): string {
  return items.join(', ') || 'none';
}

/** `12 OK`, `3 ABANDONED`: the names that have a count. */
export function tallied(counts: Record<string, number>): string[] {
  return Object.entries(counts).flatMap(([name, total]) => (total > 0 ? `${count(total)} ${name}` : []));
}

export function labelPairs(labels: Labels): string[] {
  return Object.entries(labels).map(([key, value]) => `${key}=${value}`);
}

const VALUE_SHOWN_MAX = 60;

/** A config's value for a table. A secret has none to show. */
export function shortValue(value: string | undefined): string {
  if (value === undefined) return '(secret)';
  const characters = [...value.replaceAll('\n', '\\n')];
  return characters.slice(0, VALUE_SHOWN_MAX).join('') + (characters.length > VALUE_SHOWN_MAX ? '…' : '');
}

/** When a fault acts. */
export function span({ start, end }: { readonly start: string; readonly end: string }): string {
  return start === end ? `at ${start}` : `from ${start} to ${end}`;
}

/** The lines after a page of devices. */
export function morePages(next: string | null): string[] {
  return next === null ? [] : ['', 'There are more. Raise --limit, or give the last id as --after.'];
}
