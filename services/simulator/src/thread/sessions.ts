import { type LiveSimulation, RemoteSession } from '@fleet-twin/simulation';
import { type Turn, UNSENT_LENGTH_MAX } from '../protocol';

const BATCH_EVENTS_MAX = 1000;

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
  /** By session: the events since its last frame, which will be one frame. */
  private readonly batches = new Map<number, string[]>();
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
      this.open.set(
        session,
        new RemoteSession(this.simulation, (said, batch) =>
          batch ? this.addToBatch(session, said) : this.say(session, said),
        ),
      );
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
    for (const session of this.batches.keys()) this.endBatch(session);
    const { said } = this;
    this.said = [];
    return said;
  }

  passedOn(length: number): void {
    this.unsentLength -= length;
  }

  private addToBatch(session: number, event: string): void {
    const events = this.batches.get(session);
    if (!events) this.batches.set(session, [event]);
    else if (events.push(event) === BATCH_EVENTS_MAX) this.endBatch(session);
  }

  private endBatch(session: number): void {
    const events = this.batches.get(session);
    if (!events) return;
    this.batches.delete(session);
    this.say(session, `{"event":"batch","events":[${events.join()}]}`);
  }

  private say(session: number, text: string): void {
    this.endBatch(session);
    this.said.push([session, text]);
    this.unsentLength += text.length;
  }
}
