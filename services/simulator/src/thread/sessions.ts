import { type LiveSimulation, RemoteSession } from '@fleet-twin/simulation';
import type { Turn } from '../protocol';

/** No more frames are answered while this much has been said that the host has not passed on. */
const UNSENT_LENGTH_MAX = 4 * 1024 * 1024;

interface Frame {
  readonly order: number;
  readonly session: number;
  readonly text: string;
}

/** The remote clients of a live run. Their frames wait here for their turn, and that holds the clients back. */
export class Sessions {
  private readonly open = new Map<number, RemoteSession>();
  private waiting: Frame[] = [];
  private said: [session: number, text: string][] = [];
  private unsentLength = 0;

  /** `done` is told of each frame that needs nothing more. */
  constructor(
    private readonly simulation: LiveSimulation,
    private readonly done: (order: number) => void,
  ) {}

  /** Whether `answerNext` would do anything. */
  get ready(): boolean {
    return this.waiting.length > 0 && this.unsentLength < UNSENT_LENGTH_MAX;
  }

  add(frame: Frame): void {
    this.waiting.push(frame);
  }

  answerNext(): void {
    const { order, session, text } = this.waiting.shift()!;
    if (!this.open.has(session))
      this.open.set(session, new RemoteSession(this.simulation, (said) => this.say(session, said)));
    this.open.get(session)!.receive(text);
    this.done(order);
  }

  /** There is no one left to hear the answers to its frames, so they are not run. */
  hangUp(session: number): void {
    for (const frame of this.waiting) if (frame.session === session) this.done(frame.order);
    this.waiting = this.waiting.filter((frame) => frame.session !== session);
    this.open.get(session)?.close();
    this.open.delete(session);
  }

  take(): Turn['frames'] {
    const { said } = this;
    this.said = [];
    return said;
  }

  passedOn(length: number): void {
    this.unsentLength -= length;
  }

  private say(session: number, text: string): void {
    this.said.push([session, text]);
    this.unsentLength += text.length;
  }
}
