const WHOLE = new Intl.NumberFormat('en-US', { maximumFractionDigits: 0 });
const SIGNIFICANT = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 3 });
const COMPACT = new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 4 });

/** Whole from 100 up, and to three digits below. */
export function amount(value: number): string {
  return (Math.abs(value) >= 100 ? WHOLE : SIGNIFICANT).format(value);
}

/** For an axis: `20K`. */
export function compact(value: number): string {
  return Math.abs(value) >= 10_000 ? COMPACT.format(value) : amount(value);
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
