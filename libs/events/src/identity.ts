import { hashText } from './hash';
import { labelsText } from './labels';
import type { DeviceEvent, Fact, Labels } from './vocabulary';

export const BOOT_MAX = 0xffff_ffff;

/** A `seq` below this counts events, so a skipped number is a gap. From here up it is derived from time. */
export const SEQ_DERIVED_MIN = 2 ** 32;

/** What makes an event the event it is, within its fleet. */
export type Identity = Pick<DeviceEvent, 'device' | 'boot' | 'seq'>;

type Place = Omit<Identity, 'device'>;

/** The order of one device's events. */
export function compareEvents(a: Place, b: Place): number {
  return a.boot - b.boot || a.seq - b.seq;
}

/** When a source says that something happened. `tickUs` is the finest step of its clock: at least 1 ms. */
export interface Stamp {
  readonly atUs: number;
  readonly tickUs: number;
}

/**
 * Gives an event from a source without sequence numbers an identity that depends only on its time and
 * content, so that it is the same in every file that holds it. The microseconds within the source's tick tell
 * the events of one tick apart, by a hash. Among those, a connection sorts last: a device that dropped and
 * came back within one tick is connected.
 */
export function withDerivedIdentity(
  device: string,
  { atUs, tickUs }: Stamp,
  fact: Fact,
  labels?: Labels,
): DeviceEvent {
  const slots = tickUs / 2;
  const connects = fact.type === 'network.status-changed' && fact.status === 'CONNECTED';
  const content = hashText(JSON.stringify(fact) + (labels ? labelsText(labels) : ''), 0) % slots;
  return {
    device,
    boot: 0,
    seq: SEQ_DERIVED_MIN + atUs + (connects ? slots : 0) + content,
    atUs,
    fact,
    labels,
  };
}

/** A string that is equal for two events of one fleet exactly when they are the same event. */
export function identityKey({ device, boot, seq }: Identity): string {
  return `${boot}:${seq}:${device}`;
}
