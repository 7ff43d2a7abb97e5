import { DAY_US, InputError, MILLISECOND_US, parseTime, quote, SECOND_US } from '@fleet-twin/events';

const HAS_OFFSET = /\d ?(Z|UTC|[+-]\d\d:?\d\d)$/i;

/** Writes and reads times in one IANA time zone. */
export class Zone {
  private readonly format: Intl.DateTimeFormat;

  constructor(readonly name: string) {
    try {
      this.format = new Intl.DateTimeFormat('en-GB', {
        timeZone: name,
        timeZoneName: 'short',
        hourCycle: 'h23',
        year: 'numeric',
        ...Object.fromEntries(['month', 'day', 'hour', 'minute', 'second'].map((part) => [part, '2-digit'])),
      });
    } catch {
      throw new InputError(`zone: ${quote(name)} is not a time zone. Write it like Europe/Berlin or UTC.`);
    }
  }

  parts(timeUs: number): { date: string; clock: string; zone: string } {
    const parts = this.format.formatToParts(Math.floor(timeUs / MILLISECOND_US));
    const { year, month, day, hour, minute, second, timeZoneName } = Object.fromEntries(
      parts.map(({ type, value }) => [type, value]),
    );
    return { date: `${year}-${month}-${day}`, clock: `${hour}:${minute}:${second}`, zone: timeZoneName! };
  }

  /** `05:06:07`, with `decimals` of the second. */
  clock(timeUs: number, decimals = 0): string {
    const fraction = String(Math.round(timeUs) % SECOND_US).padStart(6, '0');
    return `${this.parts(timeUs).clock}${decimals > 0 ? `.${fraction.slice(0, decimals)}` : ''}`;
  }

  /** `2031-03-04 05:06:07 UTC` */
  full(timeUs: number, decimals = 0): string {
    const { date, zone } = this.parts(timeUs);
    return `${date} ${this.clock(timeUs, decimals)} ${zone}`;
  }

  /** The date and the zone stand once if they are the same at both ends. */
  span(fromUs: number, toUs: number): string {
    const decimals = toUs > fromUs && toUs - fromUs < SECOND_US ? 3 : 0;
    const [from, to] = [this.parts(fromUs), this.parts(toUs)];
    const start = `${from.date} ${this.clock(fromUs, decimals)}${from.zone === to.zone ? '' : ` ${from.zone}`}`;
    return `${start} to ${from.date === to.date ? '' : `${to.date} `}${this.clock(toUs, decimals)} ${to.zone}`;
  }

  /** A time without a zone is in this one. In an hour that comes twice, `likelyName` tells which. */
  read(given: string, likelyName?: string): number {
    const text = given.trim();
    if (text.includes(':') && HAS_OFFSET.test(text)) return parseTime(text);
    const [, wall = text, name] = /^(.*:[\d.]+) ([A-Z]\S*)$/.exec(text) ?? [];
    const notATime = new InputError(`${quote(text)} is not a time. Write it like 2031-03-04 05:06:07.`);
    let wallUs: number;
    try {
      wallUs = parseTime(wall.includes(':') ? `${wall}Z` : wall);
    } catch {
      throw notATime;
    }
    const candidates = [-DAY_US, DAY_US].map((awayUs) => wallUs - this.offsetUs(wallUs + awayUs));
    const fitting = candidates.filter((timeUs) => timeUs + this.offsetUs(timeUs) === wallUs);
    const named = fitting.find((each) => this.parts(each).zone === (name ?? likelyName));
    const timeUs = name ? named : (named ?? fitting[0] ?? candidates[0]);
    if (timeUs === undefined) throw notATime;
    return timeUs;
  }

  private offsetUs(timeUs: number): number {
    const { date, clock } = this.parts(timeUs);
    return Date.parse(`${date}T${clock}Z`) * MILLISECOND_US - Math.floor(timeUs / SECOND_US) * SECOND_US;
  }
}

let names: readonly string[] | undefined;

/** The zones to choose from, the likeliest first. They are listed only when they are wanted, which is seldom. */
export function zoneNames(): readonly string[] {
  return (names ??= [
    ...new Set([
      'UTC',
      Intl.DateTimeFormat().resolvedOptions().timeZone,
      ...Intl.supportedValuesOf('timeZone'),
    ]),
  ]);
}
