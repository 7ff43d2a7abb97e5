import { type DeviceEvent, type Fact, MINUTE_US, Reason } from '@fleet-twin/events';
import type { DeviceActor } from '../device/device-actor';
import { verdictOn } from '../findings/failure-streak';

const LINK = 1;
const REQUEST = 2;
/** Not a trouble, but what makes the next status one. */
const CONNECTED = 4;
const POWERED_OFF = 8;
const ANY = LINK | REQUEST | POWERED_OFF;

/** The troubles that a device has after an event. */
function after(had: number, fact: Fact): number {
  switch (fact.type) {
    case 'device.booted':
      return LINK;
    case 'device.powered-off':
      return POWERED_OFF;
    case 'network.status-changed': {
      const others = had & (REQUEST | POWERED_OFF);
      if (fact.status === 'CONNECTED') return others | CONNECTED;
      if (fact.reasons === 0) return others;
      // To wake and connect is a sleeper's ordinary work.
      const isWaking = fact.status === 'CONNECTING' && !(had & (CONNECTED | LINK));
      return isWaking ? others : others | LINK;
    }
    case 'network.reasons-changed':
      return fact.reasons & Reason.ENHANCECALM ? had | LINK : fact.reasons === 0 ? had & ~LINK : had;
    case 'channel.refused':
      return had | REQUEST;
    case 'channel.opened':
      return fact.channelType === 'OPAQUEBYTES' ? had & ~REQUEST : had;
    case 'config.fetch-ended':
    case 'http.ended':
      return verdictOn(fact) === 'trouble' ? had | REQUEST : had & ~REQUEST;
    default:
      return had;
  }
}

const STEPS_MAX = 50_000;
const STEP_US_MIN = 100_000;
/** A request that is still unanswered after this long, as a run ends, is taken to have failed. */
export const OVERDUE_US = MINUTE_US;

/** The course of a run's trouble, in equal steps from its start. */
export interface Levels {
  readonly stepUs: number;
  /** The most devices that were in trouble at once. */
  readonly all: Int32Array;
  /** The same, without those that a fault was keeping from their work. */
  readonly free: Int32Array;
  /** Requests, and tries to connect, that failed. */
  readonly failures: Int32Array;
}

/** A number over time, of which the highest in each step is kept. */
class Gauge {
  private readonly levels: Int32Array;
  private step = 0;
  private count = 0;

  constructor(steps: number) {
    this.levels = new Int32Array(steps);
  }

  add(step: number, change: number): void {
    this.levels.fill(this.count, this.step + 1, step + 1);
    this.step = step;
    this.count += change;
    this.levels[step] = Math.max(this.levels[step]!, this.count);
  }

  /** The first so many steps, with something added to the last. */
  until(steps: number, added: number): Int32Array {
    const levels = this.levels.slice(0, steps).fill(this.count, this.step + 1);
    levels[steps - 1]! += added;
    return levels;
  }
}

/** Counts the devices that are in trouble: they want a connection and have none, or their last request failed. */
export class Troubles {
  private readonly stepUs: number;
  private readonly all: Gauge;
  private readonly free: Gauge;
  private readonly failures: Int32Array;

  constructor(
    private readonly startUs: number,
    durationUs: number,
  ) {
    this.stepUs =
      STEP_US_MIN * 10 ** Math.max(0, Math.ceil(Math.log10(durationUs / STEP_US_MIN / STEPS_MAX)));
    const steps = Math.ceil(durationUs / this.stepUs);
    this.all = new Gauge(steps);
    this.free = new Gauge(steps);
    this.failures = new Int32Array(steps);
  }

  see(actor: DeviceActor, { fact, atUs }: DeviceEvent): void {
    const had = actor.troubles;
    const has = (actor.troubles = after(had, fact));
    if (has & REQUEST && (fact.type === 'config.fetch-ended' || fact.type === 'http.ended'))
      this.failed(atUs);
    const change = Math.sign(has & ANY) - Math.sign(had & ANY);
    if (change === 0) return;
    this.all.add(this.stepOf(atUs), change);
    if (actor.disabled === 0) this.free.add(this.stepOf(atUs), change);
  }

  failed(atUs: number): void {
    this.failures[this.stepOf(atUs)]!++;
  }

  /** A fault that keeps a device from its work takes it, or lets it go. */
  disable(actor: DeviceActor, change: 1 | -1): void {
    const freed = Math.sign(actor.disabled) - Math.sign((actor.disabled += change));
    if (actor.troubles & ANY) this.free.add(this.stepOf(actor.nowUs), freed);
  }

  /** Up to the time at which a run ends. */
  levelsUntil(timeUs: number, actors: readonly DeviceActor[]): Levels {
    const { stepUs } = this;
    const steps = Math.ceil((timeUs - this.startUs) / stepUs);
    const hung = actors.filter(
      ({ troubles, kernel }) =>
        !(troubles & ANY) && kernel.unansweredRequests().some(({ sentUs }) => timeUs - sentUs > OVERDUE_US),
    );
    return {
      stepUs,
      all: this.all.until(steps, hung.length),
      free: this.free.until(steps, hung.filter(({ disabled }) => disabled === 0).length),
      failures: this.failures.subarray(0, steps),
    };
  }

  private stepOf(atUs: number): number {
    return Math.floor((atUs - this.startUs) / this.stepUs);
  }
}
