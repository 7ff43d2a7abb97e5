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

export function worstFirst(a: Finding, b: Finding): number {
  return FINDING_KINDS.indexOf(a.kind) - FINDING_KINDS.indexOf(b.kind) || b.devices - a.devices;
}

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

const LEARNT_SECRETS_MAX = 1000;

/** A run's mistakes, gathered by kind and firmware. Each device must report each of its own once. */
export class Findings {
  private readonly found = new Map<string, { readonly first: Mistake; readonly devices: number }>();

  /** Secrets that came from a real service, by the device that holds them, or '' for the account. Oldest first. */
  private readonly learnt = new Map<string, Set<string>>();

  constructor(private readonly secrets: readonly string[]) {}

  /** Makes sure that a secret which a device has been given is masked in whatever it throws. */
  learnSecret(holder: string, secret: string): void {
    const known = this.learnt.get(holder) ?? new Set();
    known.delete(secret);
    this.learnt.set(holder, known.add(secret));
    if (known.size > LEARNT_SECRETS_MAX) known.delete(known.values().next().value!);
  }

  /** Whether a device's firmware has put a secret that it may know into a text of its own. */
  holdsSecret(device: string, text: string): boolean {
    return this.secretsOf(device).some((secret) => text.includes(secret));
  }

  add(mistake: Mistake, found = this.found): void {
    const key = keyOf(mistake);
    const { first, devices = 0 } = found.get(key) ?? {};
    found.set(key, {
      first: first && first.atUs <= mistake.atUs ? first : this.safe(mistake),
      devices: devices + 1,
    });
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
        error: [cause, thrown].filter(Boolean).join(': ') || undefined,
      }))
      .sort(worstFirst);
  }

  private safe(mistake: Mistake): Mistake {
    const { thrown, device } = mistake;
    if (thrown === undefined) return mistake;
    return { ...mistake, thrown: masked(thrown, this.secretsOf(device)) };
  }

  private secretsOf(device: string): readonly string[] {
    if (this.learnt.size === 0) return this.secrets;
    return this.secrets.concat(...['', device].map((holder) => [...(this.learnt.get(holder) ?? [])]));
  }
}
