import { DAY_US, HOUR_US, SECOND_US } from '@fleet-twin/events';
import { ascending, quantile } from '../statistics';

/** The time that a fleet's events tell of. */
export interface Coverage {
  readonly fromUs: number;
  readonly toUs: number;
  /** How coarse their times are: the period of a log that polls, or of stamps without seconds. Or 0. */
  readonly grainUs: number;
  /** The stretches of an hour or more without any event, in order. The log may lack them, or they may be calm. */
  readonly holesUs: readonly (readonly [from: number, to: number])[];
}

export const SLOT_US = 10 * SECOND_US;

/** Fewer events than this share, far from the others, have wrong dates. */
const STRAY_SHARE = 0.01;
const STRAY_MIN_SLOTS = DAY_US / SLOT_US;
const CLUMPS_MIN = 6;

/** Counts a fleet's events in slots of time. */
export class Activity {
  private readonly slots = new Map<number, { events: number; firstUs: number; lastUs: number }>();
  private events = 0;

  get size(): number {
    return this.slots.size;
  }

  add(atUs: number): void {
    this.events++;
    const index = Math.floor(atUs / SLOT_US);
    const slot = this.slots.get(index);
    if (!slot) return void this.slots.set(index, { events: 1, firstUs: atUs, lastUs: atUs });
    slot.events++;
    slot.firstUs = Math.min(slot.firstUs, atUs);
    slot.lastUs = Math.max(slot.lastUs, atUs);
  }

  coverage(): Coverage {
    const all = ascending(this.slots.keys());
    if (all.length === 0) return { fromUs: 0, toUs: 0, grainUs: 0, holesUs: [] };
    const kept = all.subarray(this.strays(all), all.length - this.strays(all.toReversed()));
    return {
      fromUs: this.slots.get(kept[0]!)!.firstUs,
      toUs: this.slots.get(kept.at(-1)!)!.lastUs,
      grainUs: grainOf(kept) * SLOT_US,
      holesUs: holesIn(kept),
    };
  }

  /** How many slots at the front hold a few events that lie further from the rest than those are spread. */
  private strays(slots: Float64Array): number {
    const bulk = Math.abs(quantile(slots, 0.9) - quantile(slots, 0.1));
    let [events, strays] = [0, 0];
    for (let index = 1; index < slots.length; index++) {
      events += this.slots.get(slots[index - 1]!)!.events;
      if (events > this.events * STRAY_SHARE) break;
      if (Math.abs(slots[index]! - slots[index - 1]!) > Math.max(STRAY_MIN_SLOTS, bulk)) strays = index;
    }
    return strays;
  }
}

function holesIn(slots: Float64Array): Coverage['holesUs'] {
  return Array.from(slots).flatMap((slot, index) => {
    const [fromUs, toUs] = [(slot + 1) * SLOT_US, slots[index + 1]! * SLOT_US];
    return toUs - fromUs >= HOUR_US ? [[fromUs, toUs] as const] : [];
  });
}

/** The step, in slots, of which the distances between narrow clumps of events are multiples. */
function grainOf(slots: Float64Array): number {
  const clumps = slots.filter((slot, index) => slot - 1 !== slots[index - 1]);
  if (clumps.length < CLUMPS_MIN) return 0;
  const steps = clumps.subarray(1).map((slot, index) => slot - clumps[index]!);
  const step = quantile(steps.toSorted(), 0.25);
  if (slots.length / clumps.length > step / 2) return 0;
  const slack = Math.floor(step / 6);
  const multiples = steps.filter((each) => Math.abs(each - Math.round(each / step) * step) <= slack);
  return multiples.length >= 0.8 * steps.length ? step : 0;
}
