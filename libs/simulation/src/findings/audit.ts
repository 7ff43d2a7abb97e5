import {
  type DeviceEvent,
  type Fact,
  isHttpSuccess,
  MINUTE_US,
  SECOND_US,
  type SystemCall,
} from '@fleet-twin/events';
import { appended, byHandle, NONE, without } from '@fleet-twin/microvisor';
import type { DeviceActor } from '../device/device-actor';
import { keyOf, type Mistake } from './findings';
import type { FindingKind } from './kinds';

// The advice in kinds.ts repeats these figures.
const NEGLECT_US = MINUTE_US;
const NETWORK_HANDLES_MAX = 4;
const CENTERS_MAX = 8;
const FAILURES_IN_A_LOOP = 10;
const LOOP_US = 5 * SECOND_US;

const DEPRECATED: readonly SystemCall[] = [
  'mvReadChannel',
  'mvReadChannelComplete',
  'mvWriteChannel',
  'mvWriteChannelStream',
];

type FactOf<Type> = Extract<Fact, { type: Type }>;
type Notified = Pick<FactOf<'notification.posted'>, 'notification' | 'tag'>;

/** Watches one device's events for its firmware's mistakes. */
export class Audit {
  /** The keys of the findings that count this device already. */
  private reported: readonly string[] = NONE;
  private unhandled: readonly { readonly fact: Notified; readonly atUs: number }[] = NONE;
  /** Those that the application holds. One that is waiting for something is not idle. */
  private channels: readonly { readonly handle: number; idleFromUs: number | undefined }[] = NONE;
  /** When the latest failures were, back to the last success. */
  private failuresUs: readonly number[] = NONE;

  constructor(private readonly actor: DeviceActor) {}

  see({ fact, atUs }: DeviceEvent): void {
    switch (fact.type) {
      case 'notification.posted':
        this.unhandled = appended(this.unhandled, { fact, atUs });
        return;
      case 'notification.handled':
        this.takeUnhandled(fact);
        return;
      case 'notification.overrun':
        this.takeUnhandled(fact);
        return this.reportIf(true, 'ring-overrun');
      case 'notification.dropped': {
        const postedUs = this.takeUnhandled(fact);
        return this.reportIf(atUs - postedUs > NEGLECT_US, 'notification-never-handled', postedUs);
      }
      case 'network.requested':
        return this.reportIf(fact.handles > NETWORK_HANDLES_MAX, 'leaked-handle');
      case 'center.opened':
        return this.reportIf(fact.handles > CENTERS_MAX, 'leaked-handle');
      case 'channel.opened': {
        const streams = fact.channelType === 'OPAQUEBYTES';
        this.channels = appended(this.channels, {
          handle: fact.channel,
          idleFromUs: streams ? undefined : atUs,
        });
        return this.reportIf(streams, 'deprecated-call');
      }
      case 'channel.refused':
        return this.attemptEnded(false);
      case 'config.requested':
      case 'http.requested':
        return this.setIdle(fact.channel, undefined);
      case 'config.fetch-ended':
        return this.requestEnded(fact.channel, fact.outcome === 'OK', fact.outcome);
      case 'http.ended':
        return this.requestEnded(fact.channel, isHttpSuccess(fact), fact.result);
      case 'channel.closed':
        return fact.reason === 'CLOSEDBYAPPLICATION'
          ? this.forgetChannel(fact.channel)
          : this.setIdle(fact.channel, atUs);
      case 'channel.released':
        return this.forgetChannel(fact.channel);
      case 'call.failed':
        return this.callFailed(fact);
      case 'application.crashed':
      case 'kernel.crashed':
      case 'device.powered-off':
      case 'update.installed':
        return this.applicationEnds();
      default:
    }
  }

  threw(thrown: unknown): void {
    this.add({
      ...this.mistake('application-crash', this.actor.nowUs),
      crash: { where: this.actor.program.locate?.(thrown), error: describe(thrown) },
    });
  }

  /** The mistakes that it has made if it never does any more than it has by a time. */
  *standing(nowUs: number): Generator<Mistake> {
    const neglected = [
      ['notification-never-handled', this.unhandled[0]?.atUs ?? Infinity],
      ['leaked-channel', Math.min(...this.channels.map(({ idleFromUs }) => idleFromUs ?? Infinity))],
    ] as const;
    for (const [kind, sinceUs] of neglected) {
      if (nowUs - sinceUs <= NEGLECT_US) continue;
      const mistake = this.mistake(kind, sinceUs);
      if (!this.reported.includes(keyOf(mistake))) yield mistake;
    }
  }

  /** The kernel goes on to close its channels, and those events find nothing left here. */
  private applicationEnds(): void {
    for (const mistake of this.standing(this.actor.nowUs)) this.add(mistake);
    this.channels = NONE;
  }

  private callFailed({ call, error }: FactOf<'call.failed'>): void {
    this.reportIf(DEPRECATED.includes(call), 'deprecated-call');
    this.reportIf(error === 'REQUESTALREADYSENT', 'request-repeated');
    this.reportIf(error === 'TOOMANYCHANNELS', 'leaked-channel');
    this.reportIf(call === 'mvServerLog' && error !== 'LOGGINGDISABLEDBYSERVER', 'log-lost');
    if (call === 'mvSendConfigFetchRequest' || call === 'mvSendHttpRequest') this.attemptEnded(false);
  }

  private requestEnded(channel: number, succeeded: boolean, outcome: string): void {
    this.setIdle(channel, this.actor.nowUs);
    this.reportIf(outcome === 'RESPONSETOOLARGE', 'response-too-large');
    this.attemptEnded(succeeded);
  }

  private attemptEnded(succeeded: boolean): void {
    const { nowUs } = this.actor;
    const recentUs = succeeded ? NONE : [...this.failuresUs.filter((atUs) => nowUs - atUs <= LOOP_US), nowUs];
    this.reportIf(recentUs.length === FAILURES_IN_A_LOOP, 'tight-retry-loop', recentUs[0]);
    this.failuresUs = recentUs.length === FAILURES_IN_A_LOOP ? NONE : recentUs;
  }

  private setIdle(handle: number, fromUs: number | undefined): void {
    const channel = byHandle(this.channels, handle);
    if (channel) channel.idleFromUs = fromUs === undefined ? undefined : (channel.idleFromUs ?? fromUs);
  }

  private forgetChannel(handle: number): void {
    const channel = byHandle(this.channels, handle);
    if (channel) this.channels = without(this.channels, channel);
  }

  /** Returns when it was posted. */
  private takeUnhandled({ notification, tag }: Notified): number {
    const posted = this.unhandled.find(({ fact }) => fact.notification === notification && fact.tag === tag)!;
    this.unhandled = without(this.unhandled, posted);
    return posted.atUs;
  }

  private reportIf(made: boolean, kind: FindingKind, atUs?: number): void {
    if (made) this.add(this.mistake(kind, atUs ?? this.actor.nowUs));
  }

  private mistake(kind: FindingKind, atUs: number): Mistake {
    return { kind, firmware: this.actor.program.source, device: this.actor.id, atUs };
  }

  private add(mistake: Mistake): void {
    const key = keyOf(mistake);
    if (this.reported.includes(key)) return;
    this.reported = appended(this.reported, key);
    this.actor.world.findings.add(mistake);
  }
}

/** Anything can be thrown, and not everything can be made text. */
function describe(thrown: unknown): string {
  try {
    return String(thrown);
  } catch {
    return 'an object';
  }
}
