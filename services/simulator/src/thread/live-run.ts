import { BatchPartitioner, InputError, MILLISECOND_US } from '@fleet-twin/events';
import { type LiveReport, LiveSimulation, RemoteSession, type Scenario } from '@fleet-twin/simulation';
import { setImmediate } from 'node:timers/promises';
import type { Modules } from '../firmware/modules';
import type { Answer, Order, Turn } from '../protocol';
import { Fetches } from './fetches';
import type { Host } from './host';
import { wallClockUs } from './wall-clock';

/** Events wait this long for company, as each slice costs the log and the twin store a sync. */
const SLICE_US = 50 * MILLISECOND_US;
/** A run without events still shows that it is alive. */
const QUIET_SLICE_US = 1000 * MILLISECOND_US;
const SLICE_EVENTS = 100_000;
/** After this much work it looks for replies and orders. */
const TURN_US = 10 * MILLISECOND_US;

type Mutable<T> = { -readonly [Key in keyof T]: T[Key] extends readonly (infer Item)[] ? Item[] : T[Key] };

function emptyTurn(): Mutable<Turn> {
  return { writes: [], frames: [], answers: [] };
}

/** Keeps a simulation in step with the wall clock, as far as the processor and the log allow. */
export class LiveRun {
  private readonly startUs = wallClockUs();
  private readonly partitioner: BatchPartitioner;
  private readonly simulation: LiveSimulation;
  private readonly fetches = new Fetches();
  private readonly sessions = new Map<number, RemoteSession>();
  private turn = emptyTurn();
  private slicedUs = -Infinity;
  private behindMaxUs = 0;

  constructor(
    private readonly scenario: Scenario,
    private readonly host: Host,
    private readonly modules: Modules,
  ) {
    this.partitioner = new BatchPartitioner(host.partitions);
    this.simulation = new LiveSimulation(
      { ...scenario, start: this.startUs },
      (event) => this.partitioner.add(event),
      {
        fetch: (fetch, answer) => this.fetches.add({ fetch, answer, sentUs: this.simulation.clockUs }),
        write: (key, value) => this.turn.writes.push({ ...key, value }),
      },
    );
    modules.nowUs = () => this.simulation.clockUs;
  }

  async run(): Promise<void> {
    const { host, simulation } = this;
    while (!host.stopped && !simulation.finished) {
      this.takeReplies();
      this.catchUp();
      this.takeOrders();
      this.sendTurn();
      if (host.ordered > 0 && wallClockUs() >= this.sliceDueUs) this.sendSlice();
      const idleUs = this.idleUs();
      await (idleUs > 0 ? host.nextCommand(Math.ceil(idleUs / MILLISECOND_US)) : setImmediate());
    }
    this.sendSlice(this.report());
  }

  /** While the log is not taking its events it makes no more, and so falls behind. */
  private get blocked(): boolean {
    return this.host.ordered <= 0 && this.partitioner.count >= SLICE_EVENTS;
  }

  private get sliceDueUs(): number {
    const { count } = this.partitioner;
    return count >= SLICE_EVENTS ? -Infinity : this.slicedUs + (count > 0 ? SLICE_US : QUIET_SLICE_US);
  }

  private idleUs(): number {
    const { host, simulation } = this;
    if (host.stopped || simulation.finished) return 0;
    if (this.blocked) return Infinity;
    const wallUs = wallClockUs();
    const stepUs = simulation.nextUs - Math.min(wallUs, this.fetches.limitUs(wallUs));
    return Math.min(stepUs, host.ordered > 0 ? this.sliceDueUs - wallUs : QUIET_SLICE_US);
  }

  private catchUp(): void {
    const { fetches, simulation } = this;
    const wallUs = wallClockUs();
    // The limit is asked for again and again, as the steps themselves send fetches.
    const limitUs = () => Math.min(wallUs, fetches.limitUs(wallUs));
    if (!this.blocked) simulation.advance(limitUs, () => fetches.full || wallClockUs() > wallUs + TURN_US);
    simulation.flush();
    this.behindMaxUs = Math.max(this.behindMaxUs, this.behindUs);
  }

  /** Since when something has been due. */
  private get behindUs(): number {
    return this.simulation.finished ? 0 : Math.max(0, wallClockUs() - this.simulation.nextUs);
  }

  private takeReplies(): void {
    this.host.inbox = this.host.inbox.filter((command) => {
      if ('fetched' in command) this.fetches.answer(command, wallClockUs(), this.simulation);
      return 'order' in command;
    });
  }

  /** A client's frames wait while the run is blocked, and that holds the client back. */
  private takeOrders(): void {
    this.host.inbox = this.host.inbox.filter((command) => {
      if (!('order' in command) || ('session' in command.what && this.blocked)) return true;
      this.turn.answers.push({ order: command.order, ...this.answer(command.what) });
      this.simulation.flush();
      return false;
    });
  }

  private answer(order: Order): Omit<Answer, 'order'> {
    const { simulation, sessions } = this;
    switch (order.kind) {
      case 'frame':
        this.session(order.session).receive(order.text);
        return {};
      case 'hang-up':
        sessions.get(order.session)?.close();
        sessions.delete(order.session);
        return {};
      case 'restart':
        simulation.device(order.device)?.orderRestart();
        return {};
      default:
    }
    try {
      if (order.kind === 'resize') simulation.resize(order.devices, order.group);
      if (order.kind === 'inject') simulation.inject(order.fault, (name) => this.modules.loadLater(name));
    } catch (error) {
      if (error instanceof InputError) return { problem: error.message };
      throw error;
    }
    // What is due at once is in the report, and in the slice that goes before it.
    if (order.kind !== 'report') {
      this.catchUp();
      if (this.host.ordered > 0) this.sendSlice();
    }
    return { report: this.report() };
  }

  private session(id: number): RemoteSession {
    if (!this.sessions.has(id))
      this.sessions.set(id, new RemoteSession(this.simulation, (text) => this.turn.frames.push([id, text])));
    return this.sessions.get(id)!;
  }

  private sendTurn(): void {
    const { turn } = this;
    turn.asked = this.fetches.take(wallClockUs());
    if (!turn.asked && turn.writes.length + turn.frames.length + turn.answers.length === 0) return;
    this.host.reply(turn);
    this.turn = emptyTurn();
  }

  private report(): LiveReport {
    const { behindUs } = this;
    return this.simulation.liveReport(behindUs, Math.max(this.behindMaxUs, behindUs));
  }

  private sendSlice(report?: LiveReport): void {
    const share = (this.simulation.clockUs - this.startUs) / this.scenario.duration;
    const behindMs = Math.round(this.behindUs / MILLISECOND_US);
    this.slicedUs = wallClockUs();
    this.host.sendSlice(
      this.partitioner,
      { share, behindMs },
      report && { report, finished: true, changes: [] },
    );
  }
}
