import {
  formatTime,
  InputError,
  quote,
  readChoice,
  readInteger,
  SYSTEM_CALLS,
  within,
} from '@fleet-twin/events';
import type { Device } from '@fleet-twin/firmware';
import { ApplicationCrash, MvNotification, type PostedRecord } from '@fleet-twin/microvisor';
import { INTERRUPT_LATENCY_US } from '../application/application';
import { Layout } from '../application/layout';
import { NO_EVENT } from '../application/rings';
import { TypedDevice } from '../application/typed-device';
import type { DeviceActor, RunningApplication } from '../device/device-actor';
import type { Receiver } from '../scheduler';
import { RemoteFetch } from './remote-fetch';

const TYPED_CALLS = [
  'sid',
  'microseconds',
  'wallTime',
  'setupNotifications',
  'closeNotifications',
  'requestNetwork',
  'networkStatus',
  'releaseNetwork',
  'networkReasons',
  'openChannel',
  'closeChannel',
  'closureReason',
  'sendConfigRequest',
  'readConfigReply',
  'sendHttpRequest',
  'readHttpResponse',
  'startLogging',
  'log',
  'write',
  'writeStream',
  'read',
] as const satisfies readonly (keyof Device)[];
const CALLS = [...TYPED_CALLS, 'fetchConfig', ...SYSTEM_CALLS] as const;
/** A name that was just parsed is slow to compare and to call by. These are the program's own. */
const CALL_NAMED = new Map<unknown, (typeof CALLS)[number]>(CALLS.map((name) => [name, name]));

const UNMETERED = { count: () => undefined };

export interface RemoteEvent {
  readonly event: 'started' | 'stopped' | 'notification';
  readonly device: string;
  readonly [detail: string]: unknown;
}

/** One life of an application whose calls come from a client, and whose notifications go to it. */
export class RemoteApplication implements RunningApplication, Receiver {
  running = false;
  private readonly layout: Layout;
  private readonly typed: TypedDevice;
  private readonly fetch: RemoteFetch;
  /** Records that the client has yet to handle. Most applications never have one. */
  private sent: WeakSet<PostedRecord> | undefined;

  constructor(
    private readonly actor: DeviceActor,
    private readonly tell: (event: RemoteEvent) => void,
    private readonly acknowledges: boolean,
  ) {
    this.layout = new Layout(actor.kernel);
    this.typed = new TypedDevice(actor.id, actor.labels, actor.random, this.layout, UNMETERED);
    this.fetch = new RemoteFetch(this.typed, actor.kernel);
  }

  start(): void {
    this.running = true;
    this.tell({ event: 'started', device: this.actor.id });
  }

  stop(): void {
    this.running = false;
    this.tell({ event: 'stopped', device: this.actor.id });
  }

  interruptPended(irq: number): void {
    this.actor.world.scheduler.schedule(this.actor.nowUs + INTERRUPT_LATENCY_US, this, irq);
  }

  /** The records of a typed ring are handled as they are sent, unless the client wants to say when. */
  receive(irq: number): void {
    const { kernel } = this.actor;
    if (!this.running || !kernel.takeInterrupt(irq)) return;
    const clears = !this.acknowledges && this.layout.rings.some((ring) => ring.irq === irq);
    for (const record of kernel.unhandledRecords(irq)) {
      if (this.sent?.has(record)) continue;
      const { notification: type, tag, address, atUs } = record;
      const microseconds = kernel.ram.readUint64(address + MvNotification.microseconds);
      // The client may have put a send buffer over the ring.
      if (clears && kernel.canWrite(address, MvNotification.size)) this.markHandled(address);
      else (this.sent ??= new WeakSet()).add(record);
      const reply = this.replyAt(record);
      if (!this.running) return;
      this.tell({
        event: 'notification',
        device: this.actor.id,
        type,
        tag,
        microseconds,
        at: formatTime(atUs),
        irq,
        address: clears ? undefined : address,
        reply,
      });
    }
  }

  /** A method of the typed API, a whole fetch, or a system call with numbers for its pointers. */
  call(given: unknown, args: readonly unknown[]): unknown {
    const name = CALL_NAMED.get(given) ?? within('call', () => readChoice(given, CALLS));
    const { kernel } = this.actor;
    if (isSystemCall(name)) {
      const call: (...numbers: number[]) => number = kernel[name].bind(kernel);
      if (args.length !== call.length)
        throw new InputError(`args: ${name} takes ${call.length}, not ${args.length}.`);
      return call(
        ...args.map((value, index) => within(`args[${index}]`, () => readInteger(value, 0, 0xffff_ffff))),
      );
    }
    if (name === 'closeChannel') this.fetch.forget(args[0]);
    return this.typedCall(name, () =>
      name === 'fetchConfig'
        ? this.fetch.start(...(args as Parameters<RemoteFetch['start']>))
        : (this.typed[name] as (...args: unknown[]) => unknown)(...args),
    );
  }

  markHandled(record: number): void {
    this.write(record + MvNotification.eventType, NO_EVENT);
  }

  read(address: number, length: number): Uint8Array {
    return this.access(() => this.actor.kernel.read(address, length));
  }

  write(address: number, bytes: Uint8Array): void {
    this.access(() => this.actor.kernel.write(address, bytes));
  }

  /** A client that has spoilt the typed API's RAM gets none. That must not end the run. */
  private replyAt(record: PostedRecord): unknown {
    if (!this.fetch.isEndedBy(record)) return undefined;
    try {
      return this.typedCall('fetchConfig', () => this.fetch.finish());
    } catch {
      return undefined;
    }
  }

  private typedCall(name: string, call: () => unknown): unknown {
    try {
      return this.access(call);
    } catch (error) {
      throw error instanceof InputError ? error : new InputError(`${name}: ${(error as Error).message}`);
    }
  }

  private access<T>(touch: () => T): T {
    try {
      return touch();
    } catch (error) {
      if (!(error instanceof ApplicationCrash)) throw error;
      this.actor.applicationThrew(error);
      throw new InputError(`${error.message} That has crashed it on ${quote(this.actor.id)}.`);
    }
  }
}

function isSystemCall(name: (typeof CALLS)[number]): name is (typeof SYSTEM_CALLS)[number] {
  return name.startsWith('mv');
}
