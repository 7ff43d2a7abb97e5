const WHOLE = new Intl.NumberFormat('en-US', { maximumFractionDigits: 0 });
const SIGNIFICANT = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 3 });
const COMPACT = new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 4 });

/** Whole from 100 up, and to three digits below. */
export function amount(value: number): string {
  return (Math.abs(value) >= 100 ? WHOLE : SIGNIFICANT).format(value);
}

/** For an axis: `20K`, `5e-4`. */
export function compact(value: number): string {
  if (value !== 0 && Math.abs(value) < 0.001) return Number(value.toPrecision(2)).toExponential();
  return Math.abs(value) >= 10_000 ? COMPACT.format(value) : amount(value);
}

const PERIODS = Object.entries({ 'a second': 1, 'a minute': 60, 'an hour': 3600, 'a day': 86_400 });

/** In the shortest period in which there is at least one. */
export function rate(perSecond: number): string {
  const [period, seconds] = PERIODS.find(([, each]) => perSecond * each >= 1) ?? PERIODS.at(-1)!;
  return `${amount(perSecond * seconds)} ${period}`;
}

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${amount(count)} ${count === 1 ? noun : plural}`;
}

/** Nearly all is not shown as all, nor a few as none. */
export function percent(share: number): string {
  if (share > 0 && share < 0.0005) return '<0.1%';
  return `${Math.min(Math.round(share * 1000), share < 1 - 1e-9 ? 999 : Infinity) / 10}%`;
}

export function milliseconds(ms: number): string {
  return Math.abs(ms) >= 1000 ? `${amount(ms / 1000)} s` : `${amount(ms)} ms`;
}
