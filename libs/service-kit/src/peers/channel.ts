import { Changes, Unavailable } from '@fleet-twin/resilience';
import { Logger } from '@nestjs/common';
import type { WebSocket } from 'ws';
import { describeError, type ErrorDetail, errorFrom } from '../errors';
import { type Callback, putAt, type Reference, referencesIn } from './references';

/** What a process lets others call, by name. */
export type Methods = Readonly<Record<string, Callback>>;

/** Arguments go by index, since a list in JSON cannot hold undefined. A number as the target is a callback. */
type Call = { call: number; target: string | number; args: Record<string, unknown>; references: Reference[] };
type Reply = { reply: number; result?: unknown; error?: ErrorDetail; aborted?: number };
type Frame = Call | Reply | { abort: number } | { leaving: true };

const BEAT_MS = 500;
/** Counted in beats of ours, so that a pause of this process is not blamed on the other. */
const SILENT_BEATS_MAX = 20;
const SILENT_BEATS_SUSPECT = 3;
const UNSENT_BYTES_MAX = 256 * 1024 * 1024;

/** The process at the other end has gone. Whether it had done the work is not known. */
export class PeerLost extends Unavailable {}

/**
 * Calls in both directions over a WebSocket, as JSON. Functions and AbortSignals among the arguments keep
 * working until the call returns. If the other end is lost, its signals abort and its functions do nothing.
 */
export class Channel {
  /** The other end finishes what it has, and wants no more. */
  leaving = false;
  private readonly closing = new AbortController();
  readonly closed = this.closing.signal;
  private readonly awaited = new Map<number, (reply: Reply | undefined) => void>();
  private readonly callbacks = new Map<number, Callback>();
  private readonly signals = new Map<number, AbortController>();
  private readonly changes = new Changes();
  private serving = 0;
  private silentBeats = 0;
  private lastId = 0;

  /** `name` is what messages call the other end. */
  constructor(
    private readonly socket: WebSocket,
    private readonly name: string,
    private readonly methods: Methods = {},
  ) {
    const beating = setInterval(
      () => (++this.silentBeats > SILENT_BEATS_MAX ? socket.terminate() : socket.ping()),
      BEAT_MS,
    );
    for (const sign of ['message', 'ping', 'pong']) socket.on(sign, () => (this.silentBeats = 0));
    socket.on('error', () => socket.terminate());
    socket.on('message', (data: Buffer) => {
      try {
        this.receive(JSON.parse(data.toString()) as Frame);
      } catch {
        socket.terminate();
      }
    });
    socket.once('close', () => {
      clearInterval(beating);
      this.closing.abort();
      for (const settle of this.awaited.values()) settle(undefined);
      for (const signal of this.signals.values()) signal.abort();
    });
  }

  /** How many calls are waiting for the other end. */
  get load(): number {
    return this.awaited.size;
  }

  get isResponsive(): boolean {
    return this.silentBeats < SILENT_BEATS_SUSPECT;
  }

  call<Result>(method: string, args: readonly unknown[]): Promise<Result> {
    return this.ask(++this.lastId, method, args) as Promise<Result>;
  }

  announceLeaving(): void {
    this.send({ leaving: true });
  }

  /** Gives the calls that it is serving some time to end. */
  async close(graceMs = 0): Promise<void> {
    await this.changes.until(() => this.serving === 0 && this.socket.bufferedAmount === 0, graceMs);
    this.socket.terminate();
  }

  private async ask(id: number, target: string | number, list: readonly unknown[]): Promise<unknown> {
    const args = { ...list } as Record<number, unknown>;
    const lent = new Map(Array.from(referencesIn(args), (found) => [++this.lastId, found]));
    const references = Array.from(lent, ([id, [path, value]]): Reference => ({
      id,
      path,
      kind: value instanceof AbortSignal ? 'signal' : 'function',
    }));
    const replied = new Promise<Reply | undefined>((resolve) => this.awaited.set(id, resolve));
    this.send({ call: id, target, args, references });
    const takeBack = Array.from(lent, ([id, [, value]]) => this.lend(id, value));
    const reply = this.closed.aborted ? undefined : await replied;
    this.awaited.delete(id);
    for (const undo of takeBack) undo();
    if (!reply) throw new PeerLost(`${this.name} has gone, or stopped answering.`);
    if (reply.aborted !== undefined) (lent.get(reply.aborted)![1] as AbortSignal).throwIfAborted();
    if (!reply.error) return reply.result;
    throw this.leaving && reply.error.code === 'unavailable'
      ? new PeerLost(reply.error.message)
      : errorFrom(reply.error);
  }

  /** Returns a function that ends the loan. */
  private lend(id: number, value: Callback | AbortSignal): () => void {
    if (!(value instanceof AbortSignal)) {
      this.callbacks.set(id, value);
      return () => this.callbacks.delete(id);
    }
    const tell = () => this.send({ abort: id });
    if (value.aborted) tell();
    value.addEventListener('abort', tell);
    return () => value.removeEventListener('abort', tell);
  }

  private receive(frame: Frame): void {
    if ('call' in frame) this.serve(frame).catch(() => this.socket.terminate());
    else if ('reply' in frame) this.awaited.get(frame.reply)?.(frame);
    else if ('abort' in frame) this.signals.get(frame.abort)?.abort();
    else this.leaving = true;
  }

  private async serve({ call, target, args, references }: Call): Promise<void> {
    // What it asks of the caller's functions is not waited for once it has ended.
    const asked = new Set<number>();
    let ended = false;
    const standIn =
      (callback: number) =>
      async (...list: unknown[]) => {
        if (ended) return undefined;
        const id = ++this.lastId;
        asked.add(id);
        return this.ask(id, callback, list)
          .catch(() => undefined)
          .finally(() => asked.delete(id));
      };
    for (const { id, path, kind } of references) {
      if (kind === 'signal') this.signals.set(id, new AbortController());
      putAt(args, path, this.signals.get(id)?.signal ?? standIn(id));
    }
    this.serving++;
    try {
      this.send({ reply: call, result: await this.find(target)(...(Object.assign([], args) as never[])) });
    } catch (error) {
      const aborted = references.find(({ id }) => this.signals.get(id)?.signal.reason === error)?.id;
      const detail = describeError(error);
      if (aborted === undefined && detail.code === 'internal')
        Logger.error((error as Error).stack, undefined, String(target));
      this.send({ reply: call, error: detail, aborted });
    } finally {
      ended = true;
      for (const id of asked) this.awaited.get(id)?.(undefined);
      for (const { id } of references) this.signals.delete(id);
      this.serving--;
      this.changes.tell();
    }
  }

  private find(target: string | number): Callback {
    if (typeof target === 'number') return this.callbacks.get(target) ?? (() => undefined);
    if (Object.hasOwn(this.methods, target)) return this.methods[target]!;
    throw new Unavailable(
      `A service does not know ${target}. Run the same version of fleet-twin in all of them.`,
    );
  }

  private send(frame: Frame): void {
    const { socket } = this;
    if (socket.bufferedAmount > UNSENT_BYTES_MAX) socket.terminate();
    else socket.send(JSON.stringify(frame), () => this.changes.tell());
  }
}
