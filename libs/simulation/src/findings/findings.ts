import { formatTime } from '@fleet-twin/events';
import { z } from 'zod';
import { ADVICE, FINDING_KINDS, type FindingKind } from './kinds';
import { masked } from './masking';

export const Finding = z.object({
  kind: z.enum(FINDING_KINDS),
  firmware: z.string(),
  devices: z.int().describe('How many devices made this mistake'),
  device: z.string().describe('One of them'),
  at: z.iso.datetime().describe('When to look at it'),
  message: z.string(),
  error: z.string().optional().describe('What was thrown and where, or which call was wrong'),
});
export type Finding = z.infer<typeof Finding>;

/** One device's mistake. */
export interface Mistake {
  readonly kind: FindingKind;
  readonly firmware: string;
  readonly device: string;
  readonly atUs: number;
  /** Tells findings of one kind apart: the line that threw, or the call that was wrong. */
  readonly cause?: string | undefined;
  /** Firmware's own text, which may hold a secret. */
  readonly thrown?: string;
}

/** Equal for the mistakes that make one finding. */
export function keyOf({ kind, firmware, cause = '' }: Mistake): string {
  return `${kind} ${firmware} ${cause}`;
}

/** A run's mistakes, gathered by kind and firmware. Each device must report each of its own once. */
export class Findings {
  private readonly found = new Map<string, { readonly first: Mistake; readonly devices: number }>();

  constructor(private readonly secrets: readonly string[]) {}

  add(mistake: Mistake, found = this.found): void {
    const key = keyOf(mistake);
    const { first = mistake, devices = 0 } = found.get(key) ?? {};
    found.set(key, { first: mistake.atUs < first.atUs ? mistake : first, devices: devices + 1 });
  }

  /** `standing` are the mistakes that only the end of the run shows. They are not kept, as it may go on. */
  list(standing: Iterable<Mistake>): Finding[] {
    const found = new Map(this.found);
    for (const mistake of standing) this.add(mistake, found);
    return [...found.values()]
      .map(({ first: { kind, firmware, device, atUs, cause, thrown }, devices }) => ({
        kind,
        firmware,
        devices,
        device,
        at: formatTime(atUs),
        message: ADVICE[kind],
        error: [cause, thrown && masked(thrown, this.secrets)].filter(Boolean).join(': ') || undefined,
      }))
      .sort((a, b) => FINDING_KINDS.indexOf(a.kind) - FINDING_KINDS.indexOf(b.kind) || b.devices - a.devices);
  }
}
