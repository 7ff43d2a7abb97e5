import {
  InputError,
  isRecord,
  quote,
  readChoice,
  readDeviceId,
  readInteger,
  readText,
  required,
  suggest,
  within,
} from '@fleet-twin/events';
import type { DeviceActor } from '../device/device-actor';
import type { LiveSimulation } from './live-simulation';
import { RemoteApplication, type RemoteEvent } from './remote-application';
import { parseFrame, readBytes, writeReply } from './remote-frames';

/** The keys that each operation takes, beside `id` and `op`. */
const OPERATIONS = {
  attach: ['devices', 'count', 'group', 'acknowledge', 'batch'],
  handled: ['device', 'address'],
  detach: ['devices'],
  call: ['device', 'call', 'args'],
  read: ['device', 'address', 'length'],
  write: ['device', 'address', 'data'],
};
const OPERATION_NAMES = Object.keys(OPERATIONS) as (keyof typeof OPERATIONS)[];

const REQUESTS_PER_FRAME_MAX = 1000;
const ATTACHED_AT_ONCE_MAX = 50_000;
const READ_BYTES_MAX = 64 * 1024;
/** Once the replies to one frame are this long, its other requests are not run. */
const REPLY_LENGTH_MAX = 4 * 1024 * 1024;

class Refused extends Error {
  constructor(
    readonly code: 'not-found' | 'conflict' | 'too-large' | 'unavailable',
    message: string,
  ) {
    super(message);
  }
}

type Request = Record<string, unknown>;

/** One remote client of a live fleet: the devices that it drives, and the answers to its frames. */
export class RemoteSession {
  /** An application is missing until its device first has power. */
  private readonly attached = new Map<
    string,
    { readonly actor: DeviceActor; application?: RemoteApplication }
  >();
  /** The reply to an attach or a detach says all there is to say about the restarts that it causes. */
  private quiet = false;

  /** `batch` marks an event that the client will take in one frame with others. */
  constructor(
    private readonly fleet: LiveSimulation,
    private readonly send: (frame: string, batch?: boolean) => void,
  ) {}

  /** A frame is a request or a list of them, and is answered by one frame of the same shape. */
  receive(text: string): void {
    let frame: unknown;
    try {
      frame = parseFrame(text);
      if (Array.isArray(frame) && frame.length > REQUESTS_PER_FRAME_MAX)
        throw new Refused('too-large', `A frame holds at most ${REQUESTS_PER_FRAME_MAX} requests.`);
    } catch (error) {
      return this.send(failure(null, error));
    }
    if (!Array.isArray(frame)) return this.send(this.answer(frame, 0));
    let length = 0;
    const replies = frame.map((request) => {
      const reply = this.answer(request, length);
      length += reply.length;
      return reply;
    });
    this.send(`[${replies.join()}]`);
  }

  /** Its devices go back to their firmware. */
  close(): void {
    this.detach([...this.attached.keys()]);
  }

  private answer(request: unknown, lengthSoFar: number): string {
    const given = isRecord(request) ? request.id : undefined;
    const id = typeof given === 'string' || typeof given === 'number' ? given : null;
    try {
      if (lengthSoFar > REPLY_LENGTH_MAX)
        throw new Refused(
          'too-large',
          'It was not run, as the replies to its frame have passed 4 MiB. Send it again.',
        );
      if (!isRecord(request))
        throw new InputError('A request is a JSON object, such as {"op":"attach","count":1}.');
      return writeReply(id, this.run(request) ?? null);
    } catch (error) {
      return failure(id, error);
    }
  }

  private run(request: Request): unknown {
    const op = required(request, 'op', (value) => readChoice(value, OPERATION_NAMES));
    const unknown = Object.keys(request).find(
      (key) => key !== 'id' && key !== 'op' && !OPERATIONS[op].includes(key),
    );
    if (unknown !== undefined)
      throw new InputError(`${quote(unknown)} is not a field of ${op}. ${suggest(unknown, OPERATIONS[op])}`);
    const address = () => required(request, 'address', (value) => readInteger(value, 0, 0xffff_ffff));
    switch (op) {
      case 'attach':
        return this.attach(
          request.devices === undefined ? this.free(request) : this.named(request),
          required({ acknowledge: false, ...request }, 'acknowledge', readFlag),
          required({ batch: false, ...request }, 'batch', readFlag),
        );
      case 'handled':
        return this.application(request).markHandled(address());
      case 'detach':
        return this.detach(
          request.devices === undefined ? [...this.attached.keys()] : required(request, 'devices', readIds),
        );
      case 'call':
        return this.application(request).call(
          required(request, 'call', (name) => name),
          within('args', () => readList(request.args ?? [])),
        );
      case 'read':
        return this.application(request).read(
          address(),
          required(request, 'length', (value) => readInteger(value, 0, READ_BYTES_MAX)),
        );
      case 'write':
        return this.application(request).write(address(), required(request, 'data', readBytes));
    }
  }

  private named(request: Request): DeviceActor[] {
    if (request.count !== undefined || request.group !== undefined)
      throw new InputError('Give either "devices", or "count" and perhaps "group".');
    return required(request, 'devices', readIds).map((id) => {
      const actor = this.fleet.device(id);
      const part = this.fleet.otherPartOf(id);
      if (part !== undefined)
        throw new Refused(
          'not-found',
          `${quote(id)} runs in another part of the fleet. Connect with ?part=${part}.`,
        );
      if (!actor) throw new Refused('not-found', `The fleet has no device ${quote(id)}.`);
      if (actor.driver) throw new Refused('conflict', `A client is attached to ${quote(id)} already.`);
      return actor;
    });
  }

  private free(request: Request): DeviceActor[] {
    const count = within('count', () => readInteger(request.count ?? 1, 1, ATTACHED_AT_ONCE_MAX));
    const group =
      request.group === undefined
        ? undefined
        : required(request, 'group', (name) => readText(name, Infinity));
    const free = this.fleet.freeDevices(count, group);
    if (free.length === count) return free;
    throw new Refused(
      'conflict',
      `Only ${free.length} devices are free, not ${count}. Resize the fleet, or ask for fewer.`,
    );
  }

  /** All of them or none. */
  private attach(actors: readonly DeviceActor[], acknowledges: boolean, batch: boolean): object {
    this.quietly(() => {
      for (const actor of actors) {
        const entry: { actor: DeviceActor; application?: RemoteApplication } = { actor };
        const tell = (event: RemoteEvent) => {
          if (!this.quiet) this.send(JSON.stringify(event), batch);
        };
        this.attached.set(actor.id, entry);
        actor.drive(() => (entry.application = new RemoteApplication(actor, tell, acknowledges)));
      }
    });
    return {
      devices: actors.map(({ id, kernel, conditions }) => ({
        device: id,
        status: kernel.status,
        running: !conditions.noPower,
      })),
    };
  }

  private detach(ids: readonly string[]): object {
    const actors = ids.map((id) => this.entry(id).actor);
    this.quietly(() => {
      for (const actor of actors) {
        this.attached.delete(actor.id);
        actor.drive(undefined);
      }
    });
    return { detached: actors.length };
  }

  private quietly(change: () => void): void {
    this.quiet = true;
    change();
    this.quiet = false;
  }

  private entry(id: string) {
    const entry = this.attached.get(id);
    if (entry) return entry;
    throw new Refused('not-found', `This client is not attached to ${quote(id)}. Attach to it first.`);
  }

  private application(request: Request): RemoteApplication {
    // The id of an attached device needs no check.
    const { actor, application } =
      this.attached.get(request.device as string) ?? this.entry(required(request, 'device', readDeviceId));
    if (application?.running) return application;
    const why = actor.conditions.noPower ? 'has no power' : 'has crashed';
    throw new Refused('unavailable', `${quote(actor.id)} ${why}. Wait for its "started" event.`);
  }
}

function readFlag(value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  throw new InputError('must be true or false.');
}

function readList(value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  throw new InputError('must be a list.');
}

function readIds(value: unknown): string[] {
  const ids = [...new Set(readList(value).map(readDeviceId))];
  if (ids.length <= ATTACHED_AT_ONCE_MAX) return ids;
  throw new InputError(`has more than the limit of ${ATTACHED_AT_ONCE_MAX} for one request.`);
}

function failure(id: string | number | null, error: unknown): string {
  if (!(error instanceof InputError || error instanceof Refused)) throw error;
  return JSON.stringify({
    id,
    error: { code: error instanceof Refused ? error.code : 'bad-input', message: error.message },
  });
}
