import { type DeviceEvent, type Labels, type NetworkStatus, SECOND_US } from '@fleet-twin/events';
import {
  appended,
  type Boot,
  type ConfigKey,
  type HttpMessage,
  Kernel,
  NONE,
  type Platform,
  without,
} from '@fleet-twin/microvisor';
import { Application } from '../application/application';
import type { Program } from '../application/program';
import { Audit } from '../findings/audit';
import type { NetworkProfile } from '../network-profiles';
import type { Reporter } from '../outbox';
import { fixedDraw, Random } from '../random';
import { NO_TICKET, type Receiver } from '../scheduler';
import type { World } from '../world';
import { both, CLEAR, type Conditions } from './conditions';
import type { Reconnect } from './dialer';
import { Download, type Update } from './download';
import { Modem } from './modem';
import { Uplink } from './uplink';

/** What a group's devices have in common, apart from their firmware. */
export interface Hardware {
  readonly network: NetworkProfile;
  readonly clock: { readonly driftPpb: number; readonly syncEvery: number };
  readonly minimumCheckIn: number;
  /** Without it, a device learns at once that a lost server is back. */
  readonly reconnect?: Reconnect | undefined;
}

/** One life of whatever makes a device's calls. */
export type RunningApplication = Pick<Application, 'start' | 'stop' | 'interruptPended'>;

/** Makes a device's calls in the place of its firmware. It is asked anew for each start of the application. */
export type Driver = (actor: DeviceActor) => RunningApplication;

const RESTART_US = SECOND_US;
const RESTART_US_MAX = 64 * SECOND_US;

/** One simulated device: a kernel, the modem under it and the application on top, and their restarts. */
export class DeviceActor implements Platform, Receiver, Reporter {
  readonly random: Random;
  readonly kernel: Kernel;
  readonly modem = new Modem(this);
  readonly audit = new Audit(this);
  conditions = CLEAR;
  /** Kept by the world's `troubles`: what is wrong with it, and how many faults keep it from its work. */
  troubles = 0;
  disabled = 0;
  lastHeld = 0;
  // Every field is set from the start, here and in its parts, so that all devices have one shape in V8.
  driver: Driver | undefined = undefined;
  private effects: readonly Conditions[] = NONE;
  private application: RunningApplication | undefined = undefined;
  private uplink: Uplink | undefined = undefined;
  private download: Download | undefined = undefined;
  private restart = NO_TICKET;
  private restartOrdered = false;
  /** Set by a crash: when the application starts again, and how long after the crash that is. */
  private lastRestart: { readonly atUs: number; readonly delayUs: number } | undefined = undefined;

  constructor(
    readonly id: string,
    public labels: Labels,
    public program: Program,
    readonly hardware: Hardware,
    readonly world: World,
  ) {
    const driftPpb = Math.round((2 * fixedDraw(world.seed, `drift/${id}`) - 1) * hardware.clock.driftPpb) | 0;
    this.random = new Random(world.seed, id);
    this.kernel = new Kernel(id, this, world.pages, driftPpb);
  }

  /** What its findings blame. */
  get firmware(): string {
    return this.driver ? 'a remote client' : this.program.source;
  }

  boot(after: Boot['after']): void {
    this.lastRestart = undefined;
    this.restartOrdered = false;
    this.kernel.boot({ after, hasApplication: this.hasApplication(), labels: this.labels });
    this.startApplication();
  }

  /** Restarts the application under a driver or, without one, under its firmware again. */
  drive(driver: Driver | undefined): void {
    this.audit.applicationEnds();
    this.driver = driver;
    if (!this.conditions.noPower) this.restartApplication();
  }

  /** The order comes from the server, and so reaches an offline device when it next connects. */
  orderRestart(): void {
    this.restartOrdered = true;
    if (this.kernel.status === 'CONNECTED') this.obeyServer();
  }

  // What faults do.

  impose(effect: Conditions): void {
    if (effect.retired) this.kernel.retire();
    this.setEffects(appended(this.effects, effect));
    if (effect.killsChannels) this.kernel.disconnectChannels(effect.killsChannels);
  }

  lift(effect: Conditions): void {
    this.setEffects(without(this.effects, effect));
  }

  crashKernel(): void {
    if (this.conditions.noPower) return;
    this.shutDown('kernel.crashed');
    this.boot('crash');
  }

  /** The delay before the restart doubles for as long as the application dies within a second of starting. */
  crashApplication(): void {
    if (!this.application) return;
    const { lastRestart: last, nowUs } = this;
    this.stopApplication();
    this.kernel.crashApplication();
    const looping = last && nowUs - last.atUs < SECOND_US;
    const delayUs = looping ? Math.min(2 * last.delayUs, RESTART_US_MAX) : RESTART_US;
    this.lastRestart = { atUs: nowUs + delayUs, delayUs };
    this.restart = this.world.scheduler.schedule(nowUs + delayUs, this, 0);
    this.modem.checkInAfter(RESTART_US);
  }

  /** It takes the place of any update that is still on its way. */
  offer(update: Update, downloadUs: number): void {
    this.download?.pause();
    this.download = new Download(this, update, downloadUs);
    if (this.kernel.status === 'CONNECTED') this.download.resume();
  }

  // What its own parts call.

  /** The server has a connection from this device, and tells it what it has in store for it. */
  obeyServer(): void {
    const { kernel, conditions } = this;
    if (conditions.calm) return kernel.setReason('ENHANCECALM', true);
    if (conditions.debugged) kernel.setReason('DEBUGGERATTACHED', true);
    if (conditions.loggingOff) kernel.setLoggingDisabled(true);
    this.download?.resume();
    this.uplink?.drainLog();
    if (this.restartOrdered) this.restartApplication();
  }

  install({ of, program, relabel }: Update): void {
    this.download = this.lastRestart = undefined;
    this.labels = relabel(this.labels);
    if (of === 'microvisor') this.shutDown('update.installed');
    else this.kernel.replaceApplication(this.hasApplication(program), this.labels);
    this.program = program ?? this.program;
    if (of === 'microvisor') this.boot('update');
    else this.startApplication();
  }

  applicationThrew(thrown: unknown): void {
    this.audit.threw(thrown);
    this.world.witness?.threw(thrown);
    this.crashApplication();
  }

  receive(): void {
    this.restart = NO_TICKET;
    this.startApplication();
  }

  // The kernel's platform.

  get nowUs(): number {
    return this.world.scheduler.nowUs;
  }

  randomUint32(): number {
    return this.random.uint32();
  }

  record(event: DeviceEvent): void {
    this.audit.see(event);
    this.world.troubles?.see(this, event);
    this.world.outbox.add(event, this);
  }

  networkStatusChanged(status: NetworkStatus): void {
    this.download?.pause();
    this.modem.statusChanged(status);
  }

  sendConfigRequest(channel: number, keys: readonly ConfigKey[]): void {
    if (!this.serverKills(channel)) this.world.config.request(this, channel, keys);
  }

  sendHttpRequest(channel: number, request: HttpMessage): void {
    if (!this.serverKills(channel)) this.world.http.request(this, channel, request);
  }

  bytesWaiting(channel: number): void {
    if (!this.serverKills(channel)) (this.uplink ??= new Uplink(this)).carry(channel);
  }

  logWritten(): void {
    (this.uplink ??= new Uplink(this)).drainLog();
  }

  interruptPended(irq: number): void {
    this.application?.interruptPended(irq);
  }

  /** While the server is killing channels, that is its answer to whatever is sent on one. */
  private serverKills(channel: number): boolean {
    const reason = this.conditions.killsChannels;
    if (reason)
      this.world.scheduler.after(2 * this.modem.transitUs(), () =>
        this.kernel.disconnectChannels(reason, channel),
      );
    return reason !== undefined;
  }

  private setEffects(effects: readonly Conditions[]): void {
    const { kernel, conditions: before } = this;
    const now = effects.length > 0 ? effects.reduce(both) : CLEAR;
    this.effects = effects;
    this.conditions = now;
    if (now.noPower || before.noPower) {
      if (!before.noPower) this.shutDown('device.powered-off');
      if (!now.noPower) this.boot('power-on');
      return;
    }
    this.modem.conditionsChanged(before);
    if (!now.calm && !this.modem.isSentAway) kernel.setReason('ENHANCECALM', false);
    if (!now.debugged) kernel.setReason('DEBUGGERATTACHED', false);
    if (!now.loggingOff) kernel.setLoggingDisabled(false);
    if (kernel.status === 'CONNECTED') this.obeyServer();
  }

  private shutDown(cause: Parameters<Kernel['shutDown']>[0]): void {
    this.stopApplication();
    this.kernel.shutDown(cause);
    this.modem.switchOff();
  }

  private hasApplication(program = this.program): boolean {
    return (this.driver ?? program.run) !== undefined;
  }

  private restartApplication(): void {
    this.restartOrdered = false;
    this.lastRestart = undefined;
    this.stopApplication();
    this.kernel.restartApplication(this.hasApplication());
    this.startApplication();
  }

  protected startApplication(): void {
    this.stopApplication();
    if (!this.hasApplication()) return;
    this.application = this.driver?.(this) ?? new Application(this);
    this.application.start();
  }

  protected stopApplication(): void {
    this.application?.stop();
    this.application = undefined;
    this.world.scheduler.cancel(this.restart);
    this.restart = NO_TICKET;
  }
}
