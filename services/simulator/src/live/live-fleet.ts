import type { EventLog } from '@fleet-twin/event-log';
import { InputError, MILLISECOND_US } from '@fleet-twin/events';
import { Unavailable } from '@fleet-twin/resilience';
import type {
  ConfigService,
  Line,
  LiveStart,
  Patience,
  RunEnd,
  ServedItem,
  Work,
} from '@fleet-twin/service-kit';
import { EventEmitter, once } from 'node:events';
import {
  type Answer,
  type Destination,
  type Link,
  type Order,
  type Slice,
  SLICES_AHEAD,
  type Turn,
  UNSENT_LENGTH_MAX,
} from '../protocol';
import type { Fetcher } from './fetcher';

interface Services {
  readonly log: EventLog;
  readonly configs: Pick<ConfigService, 'seed' | 'applyFault'>;
  readonly fetcher: Fetcher;
  readonly patience: Patience;
}

export const ENDED = { code: 'unavailable', message: 'The live run has ended.' } as const;

/** Stands between a live run's thread and the log, the config service and remote clients. None waits for another. */
export class LiveFleet {
  /** Each gets undefined if the run ends first. */
  private readonly awaited = new Map<number, (answer: Answer | undefined) => void>();
  private readonly lines = new Map<number, Line>();
  /** Says `begin` with the start of a split fleet, and `stall` with a cause for as long as an outage lasts. */
  private readonly signals = new EventEmitter().setMaxListeners(0);
  private lastId = 0;
  /** The length of the frames that have gone to clients since the thread was last told. */
  private passedOn = 0;
  private ended = false;
  /** These two chains keep their order. The first failure stops the run. */
  private stored: Promise<unknown> = Promise.resolve();
  private written: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly link: Link<ServedItem>,
    readonly start: Omit<LiveStart, 'origin'>,
    private readonly services: Services,
  ) {}

  async run(work: Work): Promise<RunEnd> {
    const { link, start, services } = this;
    const stop = () => link.send('stop');
    work.signal.addEventListener('abort', stop);
    try {
      const { configs } = await link.opened();
      const warnings = start.part?.index ? [] : await services.configs.seed(start.accountId, configs);
      link.send({
        fleetId: start.fleetId,
        partitions: services.log.partitions,
        part: await this.begun(work),
      });
      if (work.signal.aborted) stop();
      for (let slice = 0; slice < SLICES_AHEAD; slice++) link.send('more');
      for (let started = false; ;) {
        const reply = await link.next();
        if ('answers' in reply) {
          this.take(reply, work);
          continue;
        }
        this.store(reply, work, started);
        if (!started) this.stored = this.stored.then(() => start.onStart(warnings));
        started = true;
        this.stored.catch(stop);
        if (!reply.end) continue;
        await Promise.all([this.stored, this.written]);
        return reply.end;
      }
    } finally {
      work.signal.removeEventListener('abort', stop);
      this.ended = true;
      for (const resolve of this.awaited.values()) resolve(undefined);
      for (const line of this.lines.values()) line.close(ENDED);
      await Promise.allSettled([this.stored, this.written]);
    }
  }

  begin(startUs: number): void {
    this.signals.emit('begin', startUs);
  }

  /** Undefined if the run ends first. Otherwise, what the order did at once is on the log, unless that is far behind. */
  async order(what: Order): Promise<Answer | undefined> {
    const answer = await this.ask(what);
    if (answer?.problem !== undefined) throw new InputError(answer.problem);
    if (what.kind === 'report') return answer;
    const done = new AbortController();
    const stalled = once(this.signals, 'stall', done).then(([cause]) => {
      throw new Unavailable(
        `The order has been followed, but its events are not stored yet. ${cause as string}`,
      );
    });
    await Promise.race([Promise.all([this.stored, this.written]), stalled]).finally(() => done.abort());
    return answer;
  }

  serve(line: Line): void {
    if (this.ended) return line.close(ENDED);
    if (line.closed.aborted) return;
    const session = ++this.lastId;
    this.lines.set(session, line);
    line.listen((text) => this.ask({ kind: 'frame', session, text }));
    line.closed.addEventListener('abort', () => {
      this.lines.delete(session);
      void this.ask({ kind: 'hang-up', session });
    });
  }

  private ask(what: Order): Promise<Answer | undefined> {
    if (this.ended) return Promise.resolve(undefined);
    const order = ++this.lastId;
    this.link.send({ order, what });
    return new Promise((resolve) => this.awaited.set(order, resolve));
  }

  /** A part that is stopped before it has begun still ends with a report. */
  private async begun({ signal }: Work): Promise<Destination['part']> {
    const { part } = this.start;
    if (!part) return undefined;
    const told = once(this.signals, 'begin', { signal }).catch(() => [Date.now() * MILLISECOND_US]);
    part.onReady();
    const [startUs] = (await told) as [number];
    return { index: part.index, count: part.count, startUs };
  }

  private outlast(step: () => Promise<void>, { signal, onStall }: Work): Promise<void> {
    return this.services.patience.outlast(step, {
      signal,
      onStall: (cause) => {
        onStall?.(cause);
        this.signals.emit('stall', cause);
      },
    });
  }

  /** A request is waiting for the first slice, and must hear of an outage. */
  private store({ batches, progress }: Slice, work: Work, started: boolean): void {
    const append = () => this.services.log.append(batches, { live: true });
    this.stored = this.stored.then(async () => {
      if (batches.length > 0) await (started ? this.outlast(append, work) : append());
      work.onProgress(progress);
      this.link.send('more');
    });
  }

  private take({ asked, writes, frames, answers }: Turn, work: Work): void {
    const { link, services } = this;
    const { accountId } = this.start;
    if (asked) {
      void services.fetcher
        .fetch({ accountId, fetches: asked.fetches })
        .then((items) => link.send({ fetched: asked.id, items }));
    }
    for (const { value, ...key } of writes) {
      this.written = this.written.then(() =>
        this.outlast(() => services.configs.applyFault(accountId, key, value), work),
      );
      this.written.catch(() => link.send('stop'));
    }
    this.passOn(frames);
    for (const answer of answers) {
      this.awaited.get(answer.order)?.(answer);
      this.awaited.delete(answer.order);
    }
  }

  private passOn(frames: Turn['frames']): void {
    for (const [session, text] of frames) {
      this.lines.get(session)?.send(text);
      this.passedOn += text.length;
    }
    // Each message wakes the thread, which needs this one only long before it would have to wait.
    if (this.passedOn < UNSENT_LENGTH_MAX / 8) return;
    this.link.send({ passedOn: this.passedOn });
    this.passedOn = 0;
  }
}
