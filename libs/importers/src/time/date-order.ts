import { InputError, quote } from '@fleet-twin/events';
import type { Spelled } from './spellings';

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

export const ORDER_NAMES = { dmy: 'day first', mdy: 'month first', ymd: 'year first' };
const ADVICE = 'Give --date-order dmy or --date-order mdy.';

interface Example {
  readonly line: number;
  readonly text: string;
}

/** Collects what a file's dates say about whether 03/04 is in March or in April. */
export class DateOrderEvidence {
  private readonly shown = new Map<DateOrder, Example>();
  private met = false;
  private doubt: (Example & { dotted: boolean }) | undefined;

  /** The order that this date must have, if it is a real one. Undefined if it could have either. */
  note({ date: [first, second], order }: Spelled, example: Example): DateOrder | undefined {
    const [a, b] = [Number(first), Number(second)];
    this.met = true;
    if (a === b || (a > 12 && b > 12)) return 'dmy';
    const shown = a > 12 ? 'dmy' : b > 12 ? 'mdy' : undefined;
    if (!shown) this.doubt ??= { ...example, dotted: order === 'dotted' };
    else if (!this.shown.has(shown)) this.shown.set(shown, example);
    return shown;
  }

  /** Also while all dates are like 04/04, since the next day's will not be. */
  get inDoubt(): boolean {
    return this.met && this.shown.size === 0;
  }

  /** Throws if the evidence is missing or at odds. Where there is only a custom to go by, it says so. */
  conclude(file: string): { order?: DateOrder; warning?: string } {
    const [dayFirst, monthFirst] = [this.shown.get('dmy'), this.shown.get('mdy')];
    if (dayFirst && monthFirst) {
      throw new InputError(
        `${file}:${dayFirst.line}: ${quote(dayFirst.text)} has the day first, but ${quote(monthFirst.text)} on line ${monthFirst.line} has the month first. ${ADVICE}`,
      );
    }
    if (!this.doubt || !this.inDoubt) return { order: [...this.shown.keys()][0] };
    const { line, text, dotted } = this.doubt;
    if (!dotted) throw new InputError(`${file}:${line}: ${ambiguous(text)}`);
    const warning = `day and month are ambiguous in ${quote(text)}. It was read day first, as dates with dots are written. If that is wrong, give --date-order mdy.`;
    return { order: 'dmy', warning };
  }
}

export function ambiguous(text: string): string {
  return `day and month are ambiguous in ${quote(text)}. ${ADVICE}`;
}
