import { finishHash, hashText, mixWide } from './hash';
import { labelsText } from './labels';
import { type DeviceEvent, fieldNumber, layoutOf } from './vocabulary';

/**
 * A 64-bit fingerprint of a set of events. It is a sum of each event's hash, so it does not depend on
 * order, batching or threads. It detects accidents, not forgery.
 */
export class EventDigest {
  count = 0;
  private low = 0;
  private high = 0;
  private device: string | undefined;
  private deviceLow = 0;
  private deviceHigh = 0;

  add(event: DeviceEvent): void {
    if (event.device !== this.device) {
      this.device = event.device;
      this.deviceLow = hashText(event.device, 1) | 0;
      this.deviceHigh = hashText(event.device, 2) | 0;
    }
    const layout = layoutOf(event.fact.type);
    let low = mixWide(mixWide(mixWide(this.deviceLow ^ layout.code, event.boot), event.seq), event.atUs);
    let high = mixWide(mixWide(mixWide(this.deviceHigh ^ layout.code, event.atUs), event.seq), event.boot);
    for (const field of layout.fields) {
      const value = fieldNumber(event.fact, field);
      low = mixWide(low, value);
      high = mixWide(high, value);
    }
    if (event.labels) {
      const text = labelsText(event.labels);
      low = hashText(text, low);
      high = hashText(text, high);
    }
    this.low = (this.low + finishHash(low)) | 0;
    this.high = (this.high + finishHash(high)) | 0;
    this.count++;
  }

  get hex(): string {
    return [this.high, this.low].map((half) => (half >>> 0).toString(16).padStart(8, '0')).join('');
  }
}
