import { finishHash, hashText, mix } from './hash';
import { labelsText } from './labels';
import { type DeviceEvent, fieldNumber, fieldText, layoutOf } from './vocabulary';

/**
 * A 64-bit fingerprint of a set of events. It is a sum of each event's hash, so it does not depend on
 * order, batching or threads. It detects accidents, not forgery.
 */
export class EventDigest {
  count = 0;
  private readonly sums = new Int32Array(2);
  /** The running hash of the event at hand. */
  private readonly lanes = new Int32Array(2);
  private device: string | undefined;
  private deviceHash = 0;

  add(event: DeviceEvent): void {
    if (event.device !== this.device) {
      this.device = event.device;
      this.deviceHash = hashText(event.device, 0) | 0;
    }
    const { lanes, sums } = this;
    const layout = layoutOf(event.fact.type);
    lanes[0] = this.deviceHash;
    lanes[1] = mix(layout.code, event.boot);
    absorb(lanes, event.seq);
    absorb(lanes, event.atUs);
    for (const field of layout.fields) {
      const value = field.isText ? fieldText(event.fact, field) : fieldNumber(event.fact, field);
      if (value !== '') absorb(lanes, typeof value === 'string' ? hashText(value, 0) : value);
    }
    if (event.labels) absorb(lanes, hashText(labelsText(event.labels), 0));
    sums[0]! += finishHash(lanes[0]) | 0;
    sums[1]! += finishHash(lanes[1]) | 0;
    this.count++;
  }

  get hex(): string {
    return hexOf(this.sums);
  }
}

/** The digest of sets of events that have none in common. */
export function sumOfDigests(digests: readonly string[]): string {
  return hexOf(
    [0, 8].map((at) => digests.reduce((sum, hex) => sum + parseInt(hex.slice(at, at + 8), 16), 0)),
  );
}

function hexOf(halves: ArrayLike<number>): string {
  return Array.from(halves, (half) => (half >>> 0).toString(16).padStart(8, '0')).join('');
}

function absorb(lanes: Int32Array, value: number): void {
  lanes[0] = mix(lanes[0]! ^ lanes[1]!, value | 0);
  lanes[1] = mix(lanes[1]! + lanes[0], Math.floor(value / 2 ** 32));
}
