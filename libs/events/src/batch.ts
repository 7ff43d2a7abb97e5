import { ByteReader, ByteWriter } from './bytes';
import { InputError } from './input-error';
import { labelsFromText, labelsText } from './labels';
import {
  type DeviceEvent,
  factFrom,
  type Field,
  fieldNumber,
  fieldText,
  layoutOf,
  LAYOUTS,
} from './vocabulary';

// A packed batch. Every number is a varint, and text is a length and UTF-8.
//
//   batch   0x00 'F' 'T'  version  fleetId  sentAtUs  count  event…
//   event   head  [device  boot  seq]  [time step, signed]  [labels as JSON]  field…
//   head    type code × 8, plus a flag for each optional part
//
// An event without the identity part is the next `seq` of the event before it; one without a time step
// shares its time. The first byte is one that JSON cannot start with, so both can share a topic.
// Version 1 has no field `cause`.

export const BATCH_VERSION = 2;
export const BATCH_MEDIA_TYPE = 'application/vnd.fleet-twin.batch';
const MAGIC = Uint8Array.of(0x00, 0x46, 0x54);
const HAS_IDENTITY = 1;
const HAS_TIME = 2;
const HAS_LABELS = 4;
const FLAG_BITS = 3;

export interface BatchHeader {
  readonly fleetId: number;
  /** The real time at which the batch was handed on, for measuring how long the pipeline takes. */
  readonly sentAtUs: number;
}

export class BatchWriter {
  count = 0;
  private readonly body = new ByteWriter();
  private previous: DeviceEvent | undefined;

  get byteLength(): number {
    return this.body.length;
  }

  add(event: DeviceEvent): void {
    const { body, previous } = this;
    const layout = layoutOf(event.fact.type);
    const follows =
      previous?.device === event.device && previous.boot === event.boot && previous.seq + 1 === event.seq;
    const stepUs = event.atUs - (previous?.atUs ?? 0);
    const flags =
      (follows ? 0 : HAS_IDENTITY) | (stepUs === 0 ? 0 : HAS_TIME) | (event.labels ? HAS_LABELS : 0);
    body.varint((layout.code << FLAG_BITS) | flags);
    if (!follows) {
      body.text(event.device);
      body.varint(event.boot);
      body.varint(event.seq);
    }
    if (stepUs !== 0) body.signed(stepUs);
    if (event.labels) body.text(labelsText(event.labels));
    for (const field of layout.fields) {
      if (field.kind === 'offset') body.signed(fieldNumber(event.fact, field));
      else if (field.isText) body.text(fieldText(event.fact, field));
      else body.varint(fieldNumber(event.fact, field));
    }
    this.previous = event;
    this.count++;
  }

  /** Returns the batch, in memory of its own, and starts the next one. */
  finish({ fleetId, sentAtUs }: BatchHeader): Uint8Array {
    const batch = new ByteWriter(this.body.length + 48);
    batch.raw(MAGIC);
    for (const value of [BATCH_VERSION, fleetId, sentAtUs, this.count]) batch.varint(value);
    batch.raw(this.body.view());
    this.count = 0;
    this.body.length = 0;
    this.previous = undefined;
    return batch.view();
  }
}

/** Reads a batch. It checks the framing only: pass events from outside through `checkEvent` too. */
export class BatchReader implements BatchHeader {
  readonly fleetId: number;
  readonly sentAtUs: number;
  readonly count: number;
  private readonly version: number;
  private readonly body: Uint8Array;

  constructor(bytes: Uint8Array) {
    if (!MAGIC.every((byte, index) => bytes[index] === byte))
      throw new InputError('this is not a packed batch.');
    const reader = new ByteReader(bytes.subarray(MAGIC.length));
    const version = (this.version = reader.varint());
    if (version < 1 || version > BATCH_VERSION) {
      throw new InputError(
        `the batch has format version ${version}, and this fleet-twin reads up to ${BATCH_VERSION}. Upgrade it.`,
      );
    }
    this.fleetId = reader.varint();
    this.sentAtUs = reader.varint();
    this.count = reader.varint();
    this.body = reader.rest();
  }

  forEach(visit: (event: DeviceEvent) => void): void {
    const reader = new ByteReader(this.body);
    const readField = (field: Field) => {
      if (!field.isText) return field.kind === 'offset' ? reader.signed() : reader.varint();
      return field.kind === 'cause' && this.version === 1 ? '' : reader.text();
    };
    let device = '';
    let boot = 0;
    let seq = 0;
    let atUs = 0;
    for (let index = 0; index < this.count; index++) {
      const head = reader.varint();
      const layout = LAYOUTS[head >> FLAG_BITS];
      if (!layout) throw new InputError('the batch holds an event type that this fleet-twin does not know.');
      if (head & HAS_IDENTITY) {
        device = reader.text();
        boot = reader.varint();
        seq = reader.varint();
      } else {
        seq++;
      }
      if (head & HAS_TIME) atUs += reader.signed();
      const labels = head & HAS_LABELS ? labelsFromText(reader.text()) : undefined;
      visit({ device, boot, seq, atUs, fact: factFrom(layout, readField), labels });
    }
    if (!reader.done) throw new InputError('the batch has bytes after its last event.');
  }
}
