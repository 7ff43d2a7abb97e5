import { type DeviceEvent, type Fact, MINUTE_US } from '@fleet-twin/events';
import { appended, byHandle, NONE, without } from '@fleet-twin/microvisor';
import { REPLY_WAIT_MAX_US } from '../cloud/service-model';
import type { DeviceActor } from '../device/device-actor';
import { DEPRECATED, mistakeBehind, REFUSED_REQUESTS } from './failed-calls';
import { FailureStreak, type Verdict, verdictOn } from './failure-streak';
import { keyOf, type Mistake } from './findings';
import type { FindingKind } from './kinds';

// The advice in kinds.ts and docs/firmware.md repeat these figures.
const NEGLECT_US = MINUTE_US;
const NETWORK_HANDLES_MAX = 4;
const CENTERS_MAX = 8;

type FactOf<Type> = Extract<Fact, { type: Type }>;
type Notified = Pick<FactOf<'notification.posted'>, 'notification' | 'tag'>;

/** Watches one device's events for its firmware's mistakes. */
export class Audit {
  /** The keys of the findings that count this device already. */
  private reported: readonly string[] = NONE;
  private unhandled: readonly { readonly fact: Notified; readonly atUs: number }[] = NONE;
  /** Those that the application holds. A live byte stream is never idle, and a request not until its reply is overdue. */
  private channels: readonly { readonly handle: number; idleFromUs: number }[] = NONE;
  private streak: FailureStreak | undefined = undefined;
  private hasHandled = false;

  constructor(private readonly actor: DeviceActor) {}

  see({ fact, atUs }: DeviceEvent): void {
    switch (fact.type) {
      case 'notification.posted':
        this.unhandled = appended(this.unhandled, { fact, atUs });
        return;
      case 'notification.handled':
        this.takeUnhandled(fact);
        this.hasHandled = true;
        return;
      case 'notification.overrun':
        this.takeUnhandled(fact);
        return this.reportIf(true, 'ring-overrun');
      case 'notification.dropped': {
        const postedUs = this.takeUnhandled(fact) ?? atUs;
        return this.reportIf(
          atUs - postedUs > NEGLECT_US && !this.isExcused(fact),
          'notification-never-handled',
          postedUs,
        );
      }
      case 'network.requested':
        return this.reportIf(fact.handles > NETWORK_HANDLES_MAX, 'leaked-handle');
      case 'center.opened':
        return this.reportIf(fact.handles > CENTERS_MAX, 'leaked-handle');
      case 'channel.opened': {
        this.attemptStarts();
        const streams = fact.channelType === 'OPAQUEBYTES';
        this.channels = appended(this.channels, {
          handle: fact.channel,
          idleFromUs: streams ? Infinity : atUs,
        });
        return this.reportIf(streams, 'deprecated-call');
      }
      case 'channel.refused':
        return this.attemptRefused();
      case 'config.requested':
      case 'http.requested':
        return this.setIdle(fact.channel, atUs + REPLY_WAIT_MAX_US);
      case 'config.fetch-ended':
        return this.requestEnded(fact.channel, fact.outcome, verdictOn(fact));
      case 'http.ended':
        if (REFUSED_REQUESTS.includes(fact.result))
          this.reportInvalid(`An HTTP request ended with ${fact.result}`);
        return this.requestEnded(fact.channel, fact.result, verdictOn(fact));
      case 'channel.closed':
        return fact.reason === 'CLOSEDBYAPPLICATION'
          ? this.forgetChannel(fact.channel)
          : this.setIdle(
              fact.channel,
              Math.min(atUs, byHandle(this.channels, fact.channel)?.idleFromUs ?? atUs),
            );
      case 'channel.released':
        return this.forgetChannel(fact.channel);
      case 'call.failed':
        return this.callFailed(fact);
      case 'application.crashed':
      case 'application.restarted':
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
      cause: this.actor.program.locate?.(thrown),
      thrown: describe(thrown),
    });
  }

  /** The mistakes that it has made if it never does any more than it has by a time. */
  *standing(nowUs: number): Generator<Mistake> {
    const neglected = [
      [
        'notification-never-handled',
        this.unhandled.find(({ fact }) => !this.isExcused(fact))?.atUs ?? Infinity,
      ],
      ['leaked-channel', Math.min(...this.channels.map(({ idleFromUs }) => idleFromUs))],
    ] as const;
    for (const [kind, sinceUs] of neglected) {
      if (nowUs - sinceUs <= NEGLECT_US) continue;
      const mistake = this.mistake(kind, sinceUs);
      if (!this.reported.includes(keyOf(mistake))) yield mistake;
    }
  }

  /** The kernel goes on to close its channels and centers, and those events find nothing left here. */
  applicationEnds(): void {
    for (const mistake of this.standing(this.actor.nowUs)) this.add(mistake);
    this.channels = this.unhandled = NONE;
    this.streak = undefined;
    this.hasHandled = false;
  }

  private callFailed({ call, error }: FactOf<'call.failed'>): void {
    this.reportIf(DEPRECATED.includes(call), 'deprecated-call');
    const kind = mistakeBehind(call, error);
    if (kind === 'invalid-call') this.reportInvalid(`${call} gave ${error}`);
    else if (kind) this.reportIf(true, kind);
    if (call === 'mvSendConfigFetchRequest' || call === 'mvSendHttpRequest') this.attemptRefused();
    if (error === 'RATELIMITED') this.streak?.rateLimited();
  }

  private requestEnded(channel: number, outcome: string, verdict: Verdict): void {
    this.setIdle(channel, this.actor.nowUs);
    this.reportIf(outcome === 'RESPONSETOOLARGE', 'response-too-large');
    this.attemptEnded(verdict);
  }

  private attemptStarts(): void {
    if (this.streak && !this.streak.goesOnAt(this.actor.nowUs)) this.streak = undefined;
  }

  private attemptRefused(): void {
    this.attemptStarts();
    this.attemptEnded('trouble');
  }

  private attemptEnded(verdict: Verdict): void {
    const { nowUs } = this.actor;
    if (verdict === 'success') {
      this.streak = undefined;
      return;
    }
    const streak = (this.streak ??= new FailureStreak(nowUs));
    this.reportIf(streak.add(nowUs, verdict), 'tight-retry-loop', streak.startUs);
  }

  /** Firmware that does take notifications may rightly leave a change of status until it next needs the network. */
  private isExcused({ notification }: Notified): boolean {
    return this.hasHandled && notification === 'NETWORKSTATUSCHANGED';
  }

  private setIdle(handle: number, fromUs: number): void {
    const channel = byHandle(this.channels, handle);
    if (channel) channel.idleFromUs = fromUs;
  }

  private forgetChannel(handle: number): void {
    const channel = byHandle(this.channels, handle);
    if (channel) this.channels = without(this.channels, channel);
  }

  /** Returns when it was posted. */
  private takeUnhandled({ notification, tag }: Notified): number | undefined {
    const posted = this.unhandled.find(({ fact }) => fact.notification === notification && fact.tag === tag);
    if (posted) this.unhandled = without(this.unhandled, posted);
    return posted?.atUs;
  }

  private reportIf(made: boolean, kind: FindingKind, atUs?: number): void {
    if (made) this.add(this.mistake(kind, atUs ?? this.actor.nowUs));
  }

  private reportInvalid(cause: string): void {
    this.add({ ...this.mistake('invalid-call', this.actor.nowUs), cause });
  }

  private mistake(kind: FindingKind, atUs: number): Mistake {
    return { kind, firmware: this.actor.firmware, device: this.actor.id, atUs };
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
