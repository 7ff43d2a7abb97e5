import { type DeviceEvent, eventFromJson, InputError, isRecord } from '@fleet-twin/events';
import { z } from 'zod';
import { type JsonRecord, JsonRecordReader } from './json-records';
import { eventFromRipeAtlas, isRipeAtlasRecord } from './ripe-atlas';
import { TextReader } from './text';

export const Rejection = z.object({
  line: z.int().describe('Where the record starts'),
  record: z.int().describe('Its position among the records, from 1, for an array that is all on one line'),
  reason: z.string(),
});
export type Rejection = z.infer<typeof Rejection>;

export const REJECTIONS_KEPT_MAX = 100;

/** Reads a log's bytes as events, a chunk at a time. A record that is no event is counted, never thrown. */
export class EventReader {
  rejected = 0;
  /** The first of the rejected records. */
  readonly rejections: Rejection[] = [];
  private records = 0;
  private events: DeviceEvent[] = [];
  private readonly text: TextReader;
  private readonly json = new JsonRecordReader((record) => this.take(record));

  constructor(file: string) {
    this.text = new TextReader(file);
  }

  get warnings(): string[] {
    return this.text.warnings;
  }

  /** Returns the events that this chunk completes. Pass `last` with the final chunk, which may be empty. */
  read(chunk: Uint8Array, last: boolean): DeviceEvent[] {
    this.events = [];
    this.json.read(this.text.read(chunk, last), last);
    return this.events;
  }

  private take(record: JsonRecord): void {
    this.records++;
    if ('problem' in record) return this.reject(record.line, record.problem);
    const { value } = record;
    try {
      this.events.push(
        isRecord(value) && isRipeAtlasRecord(value) ? eventFromRipeAtlas(value) : eventFromJson(value),
      );
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.reject(record.line, error.message);
    }
  }

  private reject(line: number, reason: string): void {
    if (this.rejected++ < REJECTIONS_KEPT_MAX) this.rejections.push({ line, record: this.records, reason });
  }
}
