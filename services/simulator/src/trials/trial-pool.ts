import type { Laboratory } from '@fleet-twin/analysis';
import type { Progress, Work } from '@fleet-twin/service-kit';
import {
  checkWithoutModules,
  type Outline,
  outlineOf,
  type ScenarioSource,
  type TrialOrder,
  type TrialResult,
} from '@fleet-twin/simulation';
import { availableParallelism, totalmem } from 'node:os';
import { refuseModule } from '../firmware/find-module';
import { FirmwareThread } from '../firmware-thread';
import type { ModuleRoot } from '../protocol';
import type { Task, TaskReply } from './protocol';

/** A thread that has run a trial has compiled the simulation, and is kept this long for the next. */
const IDLE_MS = 2000;
/** What a trial's devices and thread take at most, as docs/performance.md measures it. */
const [DEVICE_BYTES, THREAD_BYTES] = [7500, 400e6];
const MEMORY_SHARE = 0.75;

class TaskThread extends FirmwareThread<Task, TaskReply> {
  idle: NodeJS.Timeout | undefined;

  async do(task: Task, onProgress: (progress: Progress) => void): Promise<Outline | TrialResult> {
    this.send(task);
    for (;;) {
      const reply = await this.reply();
      if ('answer' in reply) return reply.answer;
      onProgress(reply.progress);
    }
  }
}

interface Waiting {
  readonly bytes: number;
  readonly start: () => void;
}

/** Runs trials in the order asked, on a thread for each core, and on fewer if their fleets would not fit in memory. */
export class TrialPool implements Laboratory {
  private readonly idle = new Set<TaskThread>();
  private readonly waiting = new Set<Waiting>();
  private readonly running = new Set<Waiting>();
  private readonly bytesMax = MEMORY_SHARE * Math.min(totalmem(), process.constrainedMemory() || Infinity);

  /** `file` is the bundle of `simulation-thread.ts`. */
  constructor(
    private readonly file: string,
    private readonly modulesOf: (source: ScenarioSource) => ModuleRoot | undefined,
    readonly threads = availableParallelism(),
  ) {}

  async outline(source: ScenarioSource): Promise<Outline> {
    const modules = this.modulesOf(source);
    if (!modules || checkWithoutModules(source)) return outlineOf(source, refuseModule);
    const work = { signal: new AbortController().signal, onProgress: () => undefined };
    return (await this.onThread({ outline: source, modules }, work)) as Outline;
  }

  async trial(order: TrialOrder, work: Work): Promise<TrialResult> {
    const leave = await this.turn(THREAD_BYTES + order.devices * DEVICE_BYTES, work.signal);
    try {
      return (await this.onThread(
        { trial: order, modules: this.modulesOf(order.source) },
        work,
      )) as TrialResult;
    } finally {
      leave();
    }
  }

  /** Ends the threads that are kept for later. */
  async close(): Promise<void> {
    await Promise.all(Array.from(this.idle, (thread) => this.take(thread).close()));
  }

  private turn(bytes: number, signal: AbortSignal): Promise<() => void> {
    signal.throwIfAborted();
    return new Promise((resolve, reject) => {
      const leave = () => {
        this.waiting.delete(waiting);
        this.running.delete(waiting);
        this.startWaiting();
      };
      const giveUp = () => {
        leave();
        reject(signal.reason as Error);
      };
      const start = () => {
        signal.removeEventListener('abort', giveUp);
        resolve(leave);
      };
      const waiting = { bytes, start };
      signal.addEventListener('abort', giveUp);
      this.waiting.add(waiting);
      this.startWaiting();
    });
  }

  private startWaiting(): void {
    const { running } = this;
    for (const next of this.waiting) {
      const bytes = [...running].reduce((sum, each) => sum + each.bytes, next.bytes);
      if (running.size >= this.threads || (running.size > 0 && bytes > this.bytesMax)) return;
      this.waiting.delete(next);
      running.add(next);
      next.start();
    }
  }

  private async onThread(task: Task, { signal, onProgress }: Work): Promise<Outline | TrialResult> {
    signal.throwIfAborted();
    const [kept] = this.idle;
    const thread = kept ? this.take(kept) : new TaskThread(this.file, {});
    const stop = () => void thread.close();
    signal.addEventListener('abort', stop);
    try {
      const answer = await thread.do(task, onProgress);
      signal.throwIfAborted();
      thread.idle = setTimeout(() => void this.take(thread).close(), IDLE_MS);
      this.idle.add(thread);
      return answer;
    } catch (error) {
      await thread.close();
      throw signal.aborted ? signal.reason : error;
    } finally {
      signal.removeEventListener('abort', stop);
    }
  }

  private take(thread: TaskThread): TaskThread {
    clearTimeout(thread.idle);
    this.idle.delete(thread);
    return thread;
  }
}
