import { BatchPartitioner, InputError, MILLISECOND_US } from '@fleet-twin/events';
import { LIVE_SLICE_US, type LiveReport, LiveSimulation, type Scenario } from '@fleet-twin/simulation';
import { hostname } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import type { Modules } from '../firmware/modules';
import type { Answer, Order, Ordered, Turn } from '../protocol';
import { Fetches } from './fetches';
import type { Host } from './host';
import { Sessions } from './sessions';
import { wallClockUs } from './wall-clock';

/** A run without events still shows that it is alive. */
const QUIET_SLICE_US = 1000 * MILLISECOND_US;
const SLICE_EVENTS = 100_000;
/** After this much work it looks for replies and orders. */
const TURN_US = 10 * MILLISECOND_US;
/** Whoever resizes or injects will look for the effect next, so that gets longer. */
const STEERED_TURN_US = 250 * MILLISECOND_US;

/** Keeps a simulation in step with the wall clock, as far as the processor and the log allow. */
export class LiveRun {
  private readonly startUs: number;
  private readonly partitioner: BatchPartitioner;
  private readonly simulation: LiveSimulation;
  private readonly fetches = new Fetches();
  private readonly sessions: Sessions;
  private readonly writes: Turn['writes'][number][] = [];
  private readonly answers: Answer[] = [];
  private slicedUs = -Infinity;
  private slicedEvents = 0;
  private behindMaxUs = 0;

  constructor(
    private readonly scenario: Scenario,
    private readonly host: Host,
    private readonly modules: Modules,
  ) {
    this.startUs = host.part?.startUs ?? wallClockUs();
    this.partitioner = new BatchPartitioner(host.partitions);
    this.simulation = new LiveSimulation(
      { ...scenario, start: this.startUs },
      (event) => this.partitioner.add(event),
      {
        fetch: (fetch, answer) => this.fetches.add({ fetch, answer, sentUs: this.simulation.clockUs }),
        write: (key, value) => this.writes.push({ ...key, value }),
      },
      host.part,
    );
    this.sessions = new Sessions(this.simulation, (order) => this.answers.push({ order }));
    modules.nowUs = () => this.simulation.clockUs;
  }

  async run(): Promise<void> {
    const { host, simulation } = this;
    while (!host.stopped && !simulation.finished) {
      const orders = this.takeReplies();
      this.catchUp();
      for (const order of orders) this.obey(order);
      this.answerClients();
      this.sendTurns();
      if (host.ordered > 0 && wallClockUs() >= this.sliceDueUs) this.sendSlice();
      const idleUs = this.idleUs();
      await (idleUs > 0 ? host.nextCommand(Math.ceil(idleUs / MILLISECOND_US)) : setImmediate());
    }
    this.sendSlice(this.report());
  }

  private get unslicedEvents(): number {
    return this.simulation.events - this.slicedEvents;
  }

  /** While the log is not taking its events it makes no more, and so falls behind. */
  private get blocked(): boolean {
    return this.host.ordered <= 0 && this.unslicedEvents >= SLICE_EVENTS;
  }

  private get sliceDueUs(): number {
    const count = this.unslicedEvents;
    return count >= SLICE_EVENTS ? -Infinity : this.slicedUs + (count > 0 ? LIVE_SLICE_US : QUIET_SLICE_US);
  }

  private idleUs(): number {
    const { host, simulation } = this;
    if (host.stopped || simulation.finished) return 0;
    if (this.blocked) return Infinity;
    if (this.sessions.ready) return 0;
    const wallUs = wallClockUs();
    const stepUs = simulation.nextUs - Math.min(wallUs, this.fetches.limitUs(wallUs));
    return Math.min(stepUs, host.ordered > 0 ? this.sliceDueUs - wallUs : QUIET_SLICE_US);
  }

  private catchUp(turnUs = TURN_US): void {
    const { fetches, simulation } = this;
    const wallUs = wallClockUs();
    // The limit is asked for again and again, as the steps themselves send fetches.
    const limitUs = () => Math.min(wallUs, fetches.limitUs(wallUs));
    if (!this.blocked) simulation.advance(limitUs, () => fetches.full || wallClockUs() > wallUs + turnUs);
    this.behindMaxUs = Math.max(this.behindMaxUs, this.behindUs);
  }

  /** Since when something has been due. */
  private get behindUs(): number {
    return this.simulation.finished ? 0 : Math.max(0, wallClockUs() - this.simulation.nextUs);
  }

  /** Replies come first, so that catching up can deliver them, and orders after it, so that they act now. */
  private takeReplies(): Ordered[] {
    const orders: Ordered[] = [];
    for (const command of this.host.inbox.splice(0)) {
      if ('order' in command) orders.push(command);
      else if ('passedOn' in command) this.sessions.passedOn(command.passedOn);
      else this.fetches.answer(command, wallClockUs(), this.simulation);
    }
    return orders;
  }

  private obey({ order, what }: Ordered): void {
    if (what.kind === 'frame') return this.sessions.add({ ...what, order });
    if (what.kind === 'hang-up') {
      this.sessions.hangUp(what.session);
      this.answers.push({ order });
      return;
    }
    const problem = what.kind === 'report' ? undefined : this.change(what);
    this.answers.push({
      order,
      problem,
      report: problem || what.kind === 'restart' ? undefined : this.report(),
    });
  }

  /** Returns what is wrong with the order, if anything is. */
  private change(order: Extract<Order, { kind: 'resize' | 'inject' | 'restart' }>): string | undefined {
    const { simulation } = this;
    if (order.kind === 'restart') simulation.device(order.device)?.orderRestart();
    try {
      if (order.kind === 'resize') simulation.resize(order.devices, order.group);
      if (order.kind === 'inject') simulation.inject(order.fault, (name) => this.modules.loadLater(name));
    } catch (error) {
      if (error instanceof InputError) return error.message;
      throw error;
    }
    // What is due at once is in the slice that goes before the answer.
    const isSteered = order.kind !== 'restart';
    this.catchUp(isSteered ? STEERED_TURN_US : TURN_US);
    if (isSteered ? !this.blocked : this.host.ordered > 0) this.sendSlice();
    return undefined;
  }

  private answerClients(): void {
    if (!this.sessions.ready) return;
    const untilUs = wallClockUs() + TURN_US;
    while (this.sessions.ready && !this.blocked && wallClockUs() < untilUs) this.sessions.answerNext();
    // The fetches that they have sent then leave with the answers, and not in a message of their own.
    this.catchUp();
  }

  private sendTurns(): void {
    for (;;) {
      const turn = {
        asked: this.fetches.take(wallClockUs()),
        writes: this.writes.splice(0),
        frames: this.sessions.take(),
        answers: this.answers.splice(0),
      };
      if (!turn.asked && turn.writes.length + turn.frames.length + turn.answers.length === 0) return;
      this.host.reply(turn);
    }
  }

  private report(): LiveReport {
    const { behindUs } = this;
    const report = this.simulation.liveReport(behindUs, Math.max(this.behindMaxUs, behindUs));
    const { devices, live } = report;
    const { part } = this.host;
    if (part)
      live.parts = [
        { part: part.index, process: `${hostname()}/${process.pid}`, devices, behindMs: live.behindMs },
      ];
    return report;
  }

  private sendSlice(report?: LiveReport): void {
    const share = (this.simulation.clockUs - this.startUs) / this.scenario.duration;
    const behindMs = Math.round(this.behindUs / MILLISECOND_US);
    this.simulation.flush();
    this.slicedUs = wallClockUs();
    this.slicedEvents = this.simulation.events;
    this.host.sendSlice(
      this.partitioner,
      { share, behindMs },
      report && { report, finished: true, changes: [] },
    );
  }
}
