import { HOUR_US, DAY_US, MILLISECOND_US, SECOND_US } from '@fleet-twin/events';
import {
  constant,
  DeviceActor,
  INTERRUPT_LATENCY_US,
  type Program,
  type World,
} from '@fleet-twin/simulation';

/** Round figures near those of LTE-M, and a clock that keeps time. */
const HARDWARE = {
  network: {
    rescan: constant(0),
    attach: constant(2.5 * SECOND_US),
    handshake: constant(2 * SECOND_US),
    roundTrip: constant(60 * MILLISECOND_US),
    loss: 0,
  },
  clock: { driftPpb: 0, syncEvery: HOUR_US },
  minimumCheckIn: DAY_US,
};

/** The application is the test itself, so there is nothing to run. */
const THE_CALLER: Program = { name: 'bench', source: 'bench', eventsPerSecond: 0, *run() {} };

/** A fleet's device, whose application may be code outside the simulation that calls the kernel directly. */
export class BenchActor extends DeviceActor {
  private readonly handlers = new Map<number, () => void>();

  constructor(world: World) {
    super('bench', {}, THE_CALLER, HARDWARE, world);
  }

  run(program: Program): void {
    this.stopApplication();
    this.audit.applicationEnds();
    this.kernel.clearApplication();
    this.program = program;
    this.startApplication();
  }

  /** The caller goes on at once, so its restart takes no time. */
  override crashApplication(): void {
    super.crashApplication();
    if (this.program === THE_CALLER && !this.conditions.noPower) this.startApplication();
  }

  setHandler(irq: number, handler: (() => void) | undefined): void {
    if (handler) this.handlers.set(irq, handler);
    else this.handlers.delete(irq);
    if (this.kernel.pendingIrqs.includes(irq)) this.interruptPended(irq);
  }

  override interruptPended(irq: number): void {
    super.interruptPended(irq);
    this.world.scheduler.after(INTERRUPT_LATENCY_US, () => {
      if (this.handlers.has(irq)) this.kernel.takeInterrupt(irq, this.handlers.get(irq));
    });
  }
}
