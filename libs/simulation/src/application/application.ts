import { InputError, quote, SECOND_US } from '@fleet-twin/events';
import type { Notification, Task, Wait } from '@fleet-twin/firmware';
import { byHandle } from '@fleet-twin/microvisor';
import type { DeviceActor } from '../device/device-actor';
import { NO_TICKET, type Receiver } from '../scheduler';
import { Layout } from './layout';
import { takeNotification } from './rings';
import { type Meter, TypedDevice } from './typed-device';

/** From an IRQ being pended to its handler running. Microvisor publishes this figure for fast interrupts only. */
export const INTERRUPT_LATENCY_US = 20;
/** Calls take no virtual time, so a loop that never waits would hold the whole fleet's clock still. */
const STEPS_PER_SECOND_MAX = 50_000;
/** A shorter wait counts as many steps. The devices spin in turn, so a loop of them has to be caught sooner. */
const REAL_WAIT_US_MIN = 100;
const SPIN_STEPS = 50;

const TIMER = 0;
/** Plus the IRQ's number. */
const INTERRUPT = 1;

/** One life of a firmware on a device: from its start to a crash, an update or a loss of power. */
export class Application implements Receiver, Meter {
  private readonly layout: Layout;
  private task: Task<unknown> | undefined = undefined;
  // What the firmware is waiting for. Keeping the Wait itself would make every one of them outlive the nursery.
  private waitsFor: Wait['kind'] | undefined = undefined;
  private center: number | undefined = undefined;
  private timer = NO_TICKET;
  private running = false;
  /** Calls and waits, and when their count began. */
  private steps = 0;
  private countedFromUs: number;

  constructor(private readonly actor: DeviceActor) {
    this.layout = new Layout(actor.kernel);
    this.countedFromUs = actor.nowUs;
  }

  start(): void {
    this.resume(undefined);
  }

  stop(): void {
    this.actor.world.scheduler.cancel(this.timer);
    this.timer = NO_TICKET;
    this.waitsFor = undefined;
  }

  interruptPended(irq: number): void {
    this.actor.world.scheduler.schedule(this.actor.nowUs + INTERRUPT_LATENCY_US, this, INTERRUPT + irq);
  }

  receive(signal: number): void {
    if (signal === TIMER) {
      this.timer = NO_TICKET;
      this.resume(undefined);
    } else if (this.waitsFor) {
      this.handleInterrupt(signal - INTERRUPT);
    }
  }

  count(): void {
    if (!this.running) throw new Error('A device can be used only by its own running firmware.');
    if (++this.steps > STEPS_PER_SECOND_MAX) throw this.runaway();
  }

  /** The handler only notes that a ring has records. The firmware takes them when it asks for them. */
  private handleInterrupt(irq: number): void {
    this.actor.kernel.takeInterrupt(irq);
    for (const ring of this.layout.rings) if (ring.irq === irq) ring.records ||= 1;
    const notification = this.notificationFor(this.waitsFor!, this.center);
    if (notification) this.resume(notification);
  }

  private notificationFor(kind: Wait['kind'], center: number | undefined): Notification | undefined {
    if (kind === 'idle') while (takeNotification(this.layout, undefined));
    return kind === 'notification' ? takeNotification(this.layout, center) : undefined;
  }

  /** Runs the firmware until it waits for something that has not happened yet. */
  private resume(first: Notification | undefined): void {
    const { actor } = this;
    this.stop();
    if (actor.nowUs - this.countedFromUs >= SECOND_US) {
      this.countedFromUs = actor.nowUs;
      this.steps = 0;
    }
    let wait: Wait | undefined;
    this.running = true;
    try {
      let notification = first;
      do wait = this.step(notification);
      while (wait && (notification = this.notificationFor(wait.kind, wait.center)));
    } catch (thrown) {
      // That may have struck inside the kernel, and at no particular depth, so the run cannot go on.
      if (isStackOverflow(thrown)) throw this.stopped('it recursed until the stack overflowed. Use a loop.');
      if (this.steps <= STEPS_PER_SECOND_MAX) return actor.applicationThrew(thrown);
    } finally {
      this.running = false;
    }
    // This is outside the reach of the firmware's own `catch`.
    if (this.steps > STEPS_PER_SECOND_MAX) throw this.runaway();
    this.layout.rest();
    if (!wait) return;
    this.waitsFor = wait.kind;
    this.center = wait.center;
    const waitUs = actor.kernel.trueDuration(Math.max(0, Math.round(wait.durationUs)));
    if (waitUs < REAL_WAIT_US_MIN) this.steps += SPIN_STEPS;
    this.timer = actor.world.scheduler.schedule(actor.nowUs + waitUs, this, TIMER);
  }

  /** Returns undefined once the firmware has returned. */
  private step(notification: Notification | undefined): Wait | undefined {
    this.count();
    const { done, value } = (this.task ??= this.launch()).next(notification);
    if (done) return undefined;
    const mistake = mistakeIn(value, this.layout);
    if (mistake) throw new TypeError(mistake);
    return value;
  }

  private launch(): Task<unknown> {
    const { id, labels, random, program } = this.actor;
    const task: Partial<Task<unknown>> | undefined = program.run!(
      new TypedDevice(id, labels, random, this.layout, this),
    );
    if (task?.[Symbol.iterator] && task.next) return task as Task<unknown>;
    throw new TypeError('The firmware is not a generator. Declare it with function*.');
  }

  private runaway(): InputError {
    return this.stopped(
      'it loops without waiting, or with waits too short to matter: over 50,000 calls in one second. Time passes ' +
        'only at a yield, and a task that is refused returns at once. Put "yield sleep(…)" in the loop, or sleep longer.',
    );
  }

  private stopped(why: string): InputError {
    const { program, id } = this.actor;
    return new InputError(`The firmware ${program.source} was stopped: on the device ${quote(id)} ${why}`);
  }
}

function isStackOverflow(thrown: unknown): boolean {
  return (thrown as Partial<Error> | undefined)?.message === 'Maximum call stack size exceeded';
}

/** The firmware may have its own copy of the class `Wait`, so this goes by shape. */
function mistakeIn(yielded: unknown, { rings }: Layout): string | undefined {
  const { durationUs, center, next } = (yielded ?? {}) as Partial<Wait & Task>;
  if (center !== undefined && !byHandle(rings, center))
    return 'notification() takes the handle of an open center.';
  if (typeof durationUs === 'number' && !Number.isNaN(durationUs)) return undefined;
  return next
    ? 'The firmware yielded a task. Write yield* to run it.'
    : 'The firmware yielded something other than sleep(), idle() or notification().';
}
