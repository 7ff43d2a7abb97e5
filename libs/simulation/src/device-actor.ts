import type { DeviceEvent, Labels, NetworkStatus } from '@fleet-twin/events';
import {
  appended,
  type ConfigItem,
  type ConfigKey,
  Kernel,
  NONE,
  type PagePool,
  type Platform,
  without,
} from '@fleet-twin/microvisor';
import type { ConfigServiceModel } from './config-service-model';
import { Device } from './firmware/device';
import type { Notification, Task } from './firmware/firmware';
import type { Outbox } from './outbox';
import { Random } from './random';
import type { Group } from './scenario/schema';
import { NO_TICKET, type Receiver, type Scheduler } from './scheduler';

/** What all the devices of a run share. */
export interface World {
  readonly seed: number;
  readonly scheduler: Scheduler;
  readonly pages: PagePool;
  readonly configService: ConfigServiceModel;
  readonly outbox: Outbox;
}

/** From an IRQ being pended to its handler running. Microvisor publishes this figure for fast interrupts only. */
const INTERRUPT_LATENCY_US = 20;
const MAILBOX_LENGTH_MAX = 64;

const TIMER = 0;
const LINK_STEP = 1;
/** Plus the IRQ's number. */
const INTERRUPT = 2;

/** One simulated device: a kernel, the modem under it and the firmware on top, driven by the scheduler. */
export class DeviceActor implements Platform, Receiver {
  readonly kernel: Kernel;
  private readonly random: Random;
  private readonly device: Device;
  private task: Task<unknown> | undefined;
  private mailbox: readonly Notification[] = NONE;
  private waitsForMail = false;
  private timer = NO_TICKET;

  private status: NetworkStatus = 'DELIBERATELYOFFLINE';
  private linkStep = NO_TICKET;
  private checkInTransitUs = 0;
  /** How many outages cover this device now. */
  private outages = 0;

  constructor(
    readonly id: string,
    readonly labels: Labels,
    private readonly group: Group,
    private readonly world: World,
  ) {
    this.random = new Random(world.seed, id);
    this.kernel = new Kernel(id, this, world.pages);
    this.device = new Device(id, this.kernel, this.random);
  }

  powerOn(): void {
    this.kernel.boot(this.labels);
    this.task = this.group.firmware.run(this.device);
    this.resume(undefined);
  }

  loseCoverage(): void {
    this.outages++;
    this.cancelLinkStep();
    if (this.status === 'CONNECTED') this.kernel.linkDown();
  }

  regainCoverage(): void {
    if (--this.outages === 0 && this.status === 'CONNECTING')
      this.connect(this.group.network.rescan(this.random));
  }

  receive(signal: number): void {
    if (signal === TIMER) {
      this.timer = NO_TICKET;
      this.resume(undefined);
    } else if (signal === LINK_STEP) {
      this.linkStep = NO_TICKET;
      this.stepLink();
    } else {
      this.handleInterrupt(signal - INTERRUPT);
    }
  }

  // The kernel's platform.

  get nowUs(): number {
    return this.world.scheduler.nowUs;
  }

  randomUint32(): number {
    return this.random.uint32();
  }

  record(event: DeviceEvent): void {
    this.world.outbox.add(event);
  }

  networkStatusChanged(status: NetworkStatus): void {
    this.status = status;
    this.cancelLinkStep();
    if (status === 'CONNECTING' && this.outages === 0) this.connect(0);
    if (status === 'CONNECTED') {
      this.checkInTransitUs = this.transitUs();
      this.scheduleLinkStep(2 * this.checkInTransitUs);
    }
  }

  sendConfigRequest(channel: number, keys: readonly ConfigKey[]): void {
    const { loss } = this.group.network;
    if (this.random.chance(loss)) return;
    const replyLost = this.random.chance(loss);
    const reply = (items: readonly ConfigItem[]) => {
      if (!replyLost) this.kernel.deliverConfigReply(channel, items);
    };
    this.world.configService.send({ device: this.id, keys, transitUs: this.transitUs(), reply }, this.random);
  }

  interruptPended(irq: number): void {
    this.world.scheduler.schedule(this.nowUs + INTERRUPT_LATENCY_US, this, INTERRUPT + irq);
  }

  // The modem.

  private transitUs(): number {
    return Math.round(this.group.network.roundTrip(this.random) / 2);
  }

  private connect(delayUs: number): void {
    const { attach, handshake } = this.group.network;
    this.scheduleLinkStep(delayUs + attach(this.random) + handshake(this.random));
  }

  private scheduleLinkStep(delayUs: number): void {
    this.linkStep = this.world.scheduler.schedule(this.nowUs + delayUs, this, LINK_STEP);
  }

  private cancelLinkStep(): void {
    this.world.scheduler.cancel(this.linkStep);
    this.linkStep = NO_TICKET;
  }

  private stepLink(): void {
    if (this.status === 'CONNECTING') this.kernel.linkUp();
    // The server's time is one transit old when it reaches the device.
    else this.kernel.checkIn(0 - this.checkInTransitUs);
  }

  // The application.

  private handleInterrupt(irq: number): void {
    this.kernel.takeInterrupt(irq);
    for (let posted; (posted = this.device.readRing(irq));) this.mailbox = appended(this.mailbox, posted);
    if (this.mailbox.length > MAILBOX_LENGTH_MAX) this.mailbox = this.mailbox.slice(-MAILBOX_LENGTH_MAX);
    if (this.waitsForMail && this.mailbox.length > 0) this.resume(this.takeMail());
  }

  private takeMail(): Notification {
    const oldest = this.mailbox[0]!;
    this.mailbox = without(this.mailbox, oldest);
    return oldest;
  }

  /** Runs the firmware until it waits for something that has not happened yet. */
  private resume(notification: Notification | undefined): void {
    let step = this.task!.next(notification);
    while (!step.done && step.value.forNotification && this.mailbox.length > 0) {
      step = this.task!.next(this.takeMail());
    }
    this.waitsForMail = !step.done && step.value.forNotification;
    const { scheduler } = this.world;
    const waitUs = step.done ? Infinity : Math.max(0, Math.round(step.value.durationUs));
    scheduler.cancel(this.timer);
    this.timer = scheduler.schedule(scheduler.nowUs + waitUs, this, TIMER);
  }
}
