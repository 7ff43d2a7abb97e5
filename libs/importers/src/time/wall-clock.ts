import { DAY_US, MINUTE_US, quote } from '@fleet-twin/events';
import type { Tally } from '../tally';
import type { Zone } from './zones';

/** Lines of a log that is in order may still be this much out of step. */
const JITTER_US = 2 * MINUTE_US;

/** Turns a file's local times into instants, also on the two nights of a year when the clocks change. */
export class WallClock {
  private previousUs: number | undefined;
  private rose = true;
  private fell = true;

  constructor(private readonly tally: Tally) {}

  instantOf(wallUs: number, zone: Zone, text: string): number {
    const [first, second] = zone.instantsOf(wallUs);
    const timeUs =
      first === undefined
        ? this.skipped(wallUs, zone, text)
        : second === undefined
          ? first
          : this.repeated(first, second, zone, text);
    const stepUs = timeUs - (this.previousUs ?? timeUs);
    this.rose &&= stepUs >= -JITTER_US;
    this.fell &&= stepUs <= JITTER_US;
    return (this.previousUs = timeUs);
  }

  private skipped(wallUs: number, zone: Zone, text: string): number {
    this.tally.warnOnce(
      'skipped hour',
      () =>
        `${quote(text)} does not exist in ${zone.name}, where the clocks went forward. Such times were read as if they had not yet. Check --timezone.`,
    );
    return wallUs - zone.offsetUsAt(wallUs - DAY_US);
  }

  private repeated(firstUs: number, secondUs: number, zone: Zone, text: string): number {
    this.tally.warnOnce(
      'repeated hour',
      () =>
        `${quote(text)} happened twice in ${zone.name}, where the clocks went back. Such times were read as the first, unless the order of the lines shows the second.`,
    );
    if (this.previousUs === undefined) return firstUs;
    if (this.rose) return firstUs < this.previousUs - JITTER_US ? secondUs : firstUs;
    return this.fell && secondUs <= this.previousUs + JITTER_US ? secondUs : firstUs;
  }
}
