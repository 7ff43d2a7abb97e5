import type { EventLog } from '@fleet-twin/event-log';
import { InputError } from '@fleet-twin/events';
import type { ConfigService, Line, LiveStart, RunEnd, ServedItem, Work } from '@fleet-twin/service-kit';
import { type Answer, type Link, type Order, type Slice, SLICES_AHEAD, type Turn } from '../protocol';
import type { Fetcher } from './fetcher';

interface Services {
  readonly log: EventLog;
  readonly configs: Pick<ConfigService, 'seed' | 'applyFault'>;
  readonly fetcher: Fetcher;
}

export const ENDED = { code: 'unavailable', message: 'The live run has ended.' } as const;

/** Stands between a live run's thread and the log, the config service and remote clients. None waits for another. */
export class LiveFleet {
  /** Each gets undefined if the run ends first. */
  private readonly awaited = new Map<number, (answer: Answer | undefined) => void>();
  private readonly lines = new Map<number, Line>();
  private lastId = 0;
  private ended = false;
  /** These two chains keep their order. The first failure stops the run. */
  private stored: Promise<unknown> = Promise.resolve();
  private written: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly link: Link<ServedItem>,
    private readonly start: Omit<LiveStart, 'origin'>,
    private readonly services: Services,
  ) {}

  async run(work: Work): Promise<RunEnd> {
    const { link, start, services } = this;
    const stop = () => link.send('stop');
    work.signal.addEventListener('abort', stop);
    try {
      const warnings = await services.configs.seed(start.accountId, (await link.opened()).configs);
      link.send({ fleetId: start.fleetId, partitions: services.log.partitions });
      if (work.signal.aborted) stop();
      for (let slice = 0; slice < SLICES_AHEAD; slice++) link.send('more');
      for (let started = false; ;) {
        const reply = await link.next();
        if ('answers' in reply) {
          this.take(reply);
          continue;
        }
        this.store(reply, work);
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

  /** Undefined if the run ends first. Otherwise, what the order did at once is on the log, unless that is far behind. */
  async order(what: Order): Promise<Answer | undefined> {
    const answer = await this.ask(what);
    if (answer?.problem !== undefined) throw new InputError(answer.problem);
    if (what.kind !== 'report') await Promise.all([this.stored, this.written]);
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

  private store({ batches, progress }: Slice, work: Work): void {
    this.stored = this.stored.then(async () => {
      if (batches.length > 0) await this.services.log.append(batches, { live: true });
      work.onProgress(progress);
      this.link.send('more');
    });
  }

  private take({ asked, writes, frames, answers }: Turn): void {
    const { link, services } = this;
    const { accountId } = this.start;
    if (asked) {
      void services.fetcher
        .fetch({ accountId, fetches: asked.fetches })
        .then((items) => link.send({ fetched: asked.id, items }));
    }
    for (const { value, ...key } of writes) {
      this.written = this.written.then(() => services.configs.applyFault(accountId, key, value));
      this.written.catch(() => link.send('stop'));
    }
    for (const [session, text] of frames) this.lines.get(session)?.send(text);
    if (frames.length > 0) link.send({ passedOn: frames.reduce((sum, [, text]) => sum + text.length, 0) });
    for (const answer of answers) {
      this.awaited.get(answer.order)?.(answer);
      this.awaited.delete(answer.order);
    }
  }
}
