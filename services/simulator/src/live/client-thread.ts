import {
  BatchReader,
  checkEvent,
  CONFIG_SCOPES,
  CONFIG_STORES,
  InputError,
  partitionOf,
  readConfigKey,
  readConfigValue,
  readDeviceId,
} from '@fleet-twin/events';
import { CONFIG_KEYS_MAX } from '@fleet-twin/microvisor';
import { type Line, Progress, type ServedItem, ServiceError } from '@fleet-twin/service-kit';
import { LiveReport } from '@fleet-twin/simulation';
import { EventEmitter, on } from 'node:events';
import { z } from 'zod';
import type { Command, Destination, Link, Opening, Slice, Turn } from '../protocol';

// A thread's replies as a client sends them: JSON, with batches in Base64. Unlike those of a thread of our
// own, they are checked like any other input.

const device = z.unknown().transform(readDeviceId);
const value = z.string().transform(readConfigValue);
const Key = z.object({
  scope: z.enum(CONFIG_SCOPES),
  store: z.enum(CONFIG_STORES),
  key: z.unknown().transform(readConfigKey),
});

const OpeningJson = z.object({
  warnings: z.array(z.string()),
  configs: z.array(Key.extend({ value, device: device.optional() })),
});
const SliceJson = z.object({
  batches: z.array(
    z.object({ partition: z.int(), value: z.string().transform((text) => Buffer.from(text, 'base64')) }),
  ),
  progress: Progress,
  end: z.object({ report: LiveReport, finished: z.boolean(), changes: z.tuple([]) }).optional(),
});
const TurnJson = z.object({
  asked: z
    .object({
      id: z.int(),
      fetches: z.array(z.object({ devices: z.array(device), keys: z.array(Key).max(CONFIG_KEYS_MAX) })),
    })
    .optional(),
  writes: z.array(Key.extend({ value: value.optional() })),
  frames: z.array(z.tuple([z.int(), z.string()])),
  answers: z.array(
    z.object({ order: z.int(), report: LiveReport.optional(), problem: z.string().optional() }),
  ),
});
const ReplyJson = z.union([TurnJson, SliceJson]);

/** A client that is frozen must not keep the server from stopping. */
const STOP_MS = 10_000;

/** The thread of a live run whose firmware is a client's own code, and which therefore runs in that client. */
export class ClientThread implements Link<ServedItem> {
  private readonly frames: AsyncIterator<[text: string, taken: () => void]>;
  private sending: Promise<void> = Promise.resolve();

  constructor(
    private readonly line: Line,
    private readonly destination: Destination,
  ) {
    const incoming = new EventEmitter();
    this.frames = on(incoming, 'frame') as typeof this.frames;
    const gone = () =>
      incoming.emit(
        'error',
        new ServiceError('unavailable', 'The client that ran the fleet has gone, or stopped answering.'),
      );
    line.listen((text) => new Promise((taken) => incoming.emit('frame', text, taken)));
    if (line.closed.aborted) gone();
    line.closed.addEventListener('abort', gone);
  }

  opened(): Promise<Opening> {
    return this.read(OpeningJson);
  }

  send(command: Command<ServedItem>): void {
    const { line } = this;
    this.sending = this.sending.then(() => line.drained()).then(() => line.send(JSON.stringify(command)));
    if (command !== 'stop') return;
    const giveUp = () =>
      line.close({ code: 'unavailable', message: 'The run did not stop when it was told to.' });
    setTimeout(giveUp, STOP_MS).unref();
  }

  async next(): Promise<Slice | Turn> {
    const reply = await this.read(ReplyJson);
    if ('answers' in reply) return reply;
    const { fleetId, partitions } = this.destination;
    for (const { partition, value } of reply.batches) {
      const batch = new BatchReader(value);
      batch.forEach((event) => {
        if (batch.fleetId !== fleetId || partitionOf(checkEvent(event).device, partitions) !== partition)
          throw new InputError('A batch is for another fleet or partition.');
      });
      if (batch.count === 0) throw new InputError('A batch is empty.');
    }
    return { ...reply, end: reply.end };
  }

  private async read<T>(schema: z.ZodType<T>): Promise<T> {
    const [text, taken] = (await this.frames.next()).value as [string, () => void];
    taken();
    try {
      return schema.parse(JSON.parse(text));
    } catch {
      throw new InputError(
        'A frame is not what a run sends. Use the same version of fleet-twin as the server.',
      );
    }
  }
}
