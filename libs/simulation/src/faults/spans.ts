import type { Fault } from '../scenario/faults';
import type { Scenario } from '../scenario/schema';

/** When a fault acts, from the start of the run. */
export interface Span {
  readonly startUs: number;
  /** When it lets go of its last device or, if it has no length, hits it. */
  readonly endUs: number;
}

/** While one of these has a device, the device cannot work, however well the cloud is sized. */
const DISABLING: readonly Fault['kind'][] = [
  ...(['network-outage', 'flapping', 'power-cut', 'cloud-outage'] as const),
  ...(['server-reset', 'server-close', 'enhance-calm'] as const),
];
/** There is nothing to recover from after these. */
const HARMLESS: readonly Fault['kind'][] = ['logging-off', 'debugger', 'clock-step'];

export const disables = ({ kind }: Fault) => DISABLING.includes(kind);
export const mayHarm = ({ kind }: Fault) => !HARMLESS.includes(kind);

export function spanOf(fault: Fault): Span {
  return { startUs: fault.at, endUs: fault.at + fault.over + (('for' in fault && fault.for) || 0) };
}

/** Of the faults that start within the run and may do harm, in order. */
export function faultSpans({ faults, duration }: Pick<Scenario, 'faults' | 'duration'>): Span[] {
  return faults
    .filter((fault) => mayHarm(fault) && fault.at < duration)
    .map(spanOf)
    .sort((a, b) => a.startUs - b.startUs);
}
