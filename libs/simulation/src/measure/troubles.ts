import { type DeviceEvent, type Fact, Reason } from '@fleet-twin/events';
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

/** Counts the devices that are in trouble: they want a connection and have none, or their last request failed. */
export class Troubles {
  readonly stepUs: number;
  /** The most that there were at once in each step, up to the one that is under way. */
  private readonly levels: Int32Array;
  private step = 0;
  private count = 0;

  constructor(
    private readonly startUs: number,
    durationUs: number,
  ) {
    this.stepUs =
      STEP_US_MIN * 10 ** Math.max(0, Math.ceil(Math.log10(durationUs / STEP_US_MIN / STEPS_MAX)));
    this.levels = new Int32Array(Math.ceil(durationUs / this.stepUs));
  }

  see(actor: DeviceActor, { fact, atUs }: DeviceEvent): void {
    const had = actor.troubles;
    const has = (actor.troubles = after(had, fact));
    const change = Math.sign(has & ANY) - Math.sign(had & ANY);
    if (change === 0) return;
    this.advance(Math.floor((atUs - this.startUs) / this.stepUs));
    this.count += change;
    this.levels[this.step] = Math.max(this.levels[this.step]!, this.count);
  }

  /** For each step before a time, the most devices that were in trouble at once. */
  levelsUntil(timeUs: number): Int32Array {
    const steps = Math.ceil((timeUs - this.startUs) / this.stepUs);
    this.advance(steps - 1);
    return this.levels.subarray(0, steps);
  }

  private advance(step: number): void {
    if (step <= this.step) return;
    this.levels.fill(this.count, this.step + 1, step + 1);
    this.step = step;
  }
}
