import { FlatFact } from './flat-fact';
import { finishHash, hashText, mix } from './hash';
import { labelsText } from './labels';
import type { DeviceEvent } from './vocabulary';

/**
 * A 64-bit fingerprint of a set of events. It is a sum of each event's hash, so it does not depend on
 * order, batching or threads. It detects accidents, not forgery.
 */
export class EventDigest {
  count = 0;
  private readonly sums = new Int32Array(2);
  /** The running hash of the event at hand. */
  private readonly lanes = new Int32Array(2);
  private readonly fact = new FlatFact();
  private device: string | undefined;
  private deviceHash = 0;

  add(event: DeviceEvent): void {
    if (event.device !== this.device) {
      this.device = event.device;
      this.deviceHash = hashText(event.device, 0) | 0;
    }
    const { lanes, sums } = this;
    this.fact.set(event.fact);
    const { layout, numbers, texts } = this.fact;
    lanes[0] = this.deviceHash;
    lanes[1] = mix(layout.code, event.boot);
    absorb(lanes, event.seq);
    absorb(lanes, event.atUs);
    for (let at = 0; at < layout.fields.length; at++) {
      if (!layout.fields[at]!.isText) absorb(lanes, numbers[at]!);
      else if (texts[at] !== '') absorb(lanes, hashText(texts[at]!, 0));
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
