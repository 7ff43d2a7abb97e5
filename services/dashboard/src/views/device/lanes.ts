import {
  type ClosureReason,
  type EventJson,
  type EventType,
  MILLISECOND_US,
  parseTime,
  REASON_NAMES,
  type ReasonName,
} from '@fleet-twin/events';
import type { TwinView } from '@fleet-twin/twin';
import { CLOSURE_LOOKS, type Colour, REASON_LOOKS, STATUS_LOOKS } from '../../charts/looks';
import type { Range } from '../../selection/range';
import type { Status } from '../../text/meanings';
import { milliseconds } from '../../text/numbers';

/** Something that lasted or, if its ends are the same, that happened. */
export interface Stretch {
  readonly fromUs: number;
  toUs: number;
  name: string;
  colour: Colour;
}

export interface Lane {
  readonly name: string;
  readonly stretches: Stretch[];
}

/** A device has four. A log with gaps may seem to leave more open, and those share the last lane. */
const CHANNEL_LANES = [1, 2, 3, 4, 5].map((slot) => `Channel ${slot}`);

const MOMENTS: Partial<
  Record<EventType, [lane: 'Notifications' | 'Failed calls' | 'Restarts', colour: Colour]>
> = {
  'notification.posted': ['Notifications', 'blue'],
  'notification.overrun': ['Notifications', 'red'],
  'notification.dropped': ['Notifications', 'red'],
  'call.failed': ['Failed calls', 'red'],
  'device.booted': ['Restarts', 'green'],
  'application.restarted': ['Restarts', 'green'],
  'update.installed': ['Restarts', 'pink'],
  'application.crashed': ['Restarts', 'red'],
  'kernel.crashed': ['Restarts', 'ink'],
  'device.powered-off': ['Restarts', 'grey'],
  'device.retired': ['Restarts', 'grey'],
};

/** Lays a device's events out as lanes. `opening` is its twin just before the range, if it had been seen. */
export function lanesOf(
  opening: Pick<TwinView, 'network' | 'channels'> | undefined,
  events: readonly EventJson[],
  range: Range,
): Lane[] {
  const builder = new LaneBuilder(range.toUs);
  if (opening) {
    builder.holdStatus(range.fromUs, opening.network.status, opening.network.cause);
    builder.holdReasons(range.fromUs, opening.network.reasons);
    for (const { channel, channelType } of opening.channels)
      builder.openChannel(range.fromUs, channel, channelType);
  }
  for (const event of events) builder.add(event);
  return builder.finish();
}

class LaneBuilder {
  private readonly lanes = new Map<string, Stretch[]>();
  /** By lane, the stretch that is still going on. */
  private readonly open = new Map<string, Stretch>();
  private readonly channels = new Map<number, { lane: string; stretch: Stretch }>();

  constructor(private readonly endUs: number) {}

  add(event: EventJson): void {
    const { type } = event;
    const atUs = parseTime(event.at);
    const moment = MOMENTS[type];
    if (moment)
      this.put(moment[0], {
        fromUs: atUs,
        toUs: atUs,
        name: [type, event.notification, event.call, event.error].filter(Boolean).join(' '),
        colour: moment[1],
      });
    if (type === 'device.booted') {
      for (const channel of [...this.channels.keys()])
        this.closeChannel(atUs, channel, 'UNEXPECTEDLYTERMINATED');
      this.holdStatus(atUs, 'CONNECTING');
      this.holdReasons(atUs, []);
    }
    if (event.status) this.holdStatus(atUs, event.status as Status, event.cause as string | undefined);
    if (event.reasons) this.holdReasons(atUs, event.reasons as ReasonName[]);
    if (type === 'channel.opened')
      this.openChannel(atUs, event.channel as number, event.channelType as string);
    if (type === 'channel.closed')
      this.closeChannel(atUs, event.channel as number, event.reason as ClosureReason);
    if (type === 'config.fetch-ended')
      this.request('Fetches', atUs, event, event.outcome as string, event.outcome === 'OK');
    if (type === 'http.ended') {
      const [result, statusCode] = [event.result as string, event.statusCode as number];
      this.request(
        'HTTP',
        atUs,
        event,
        result === 'OK' ? `status ${statusCode}` : result,
        result === 'OK' && statusCode < 400,
      );
    }
  }

  holdStatus(atUs: number, status: Status, cause?: string): void {
    const name = cause ? `${status}: ${cause}` : status;
    if (this.open.get('Network')?.name === name) return;
    this.end('Network', atUs);
    this.begin('Network', atUs, name, STATUS_LOOKS[status].colour);
  }

  holdReasons(atUs: number, reasons: readonly ReasonName[]): void {
    for (const reason of REASON_NAMES) {
      if (!reasons.includes(reason)) this.end(reason, atUs);
      else if (!this.open.has(reason)) this.begin(reason, atUs, reason, REASON_LOOKS[reason].colour);
    }
  }

  openChannel(atUs: number, channel: number, channelType: string): void {
    const taken = [...this.channels.values()].map(({ lane }) => lane);
    const lane = CHANNEL_LANES.find((each) => !taken.includes(each)) ?? CHANNEL_LANES.at(-1)!;
    const stretch = this.put(lane, {
      fromUs: atUs,
      toUs: this.endUs,
      name: `${channelType} ${channel}`,
      colour: 'grey',
    });
    this.channels.set(channel, { lane, stretch });
  }

  /** A log of connections alone gets no empty lanes for what it could never hold. */
  finish(): Lane[] {
    const isKernel = this.lanes.size > Number(this.lanes.has('Network')) + Number(this.lanes.has('Restarts'));
    const always = [
      'Network',
      ...(isKernel ? [CHANNEL_LANES[0], 'Fetches', 'Notifications', 'Restarts'] : []),
    ];
    return [
      'Network',
      ...REASON_NAMES,
      ...CHANNEL_LANES,
      'Fetches',
      'HTTP',
      'Notifications',
      'Failed calls',
      'Restarts',
    ]
      .map((name) => ({ name, stretches: this.lanes.get(name) ?? [] }))
      .filter(({ name, stretches }) => stretches.length > 0 || always.includes(name));
  }

  private closeChannel(atUs: number, channel: number, reason: ClosureReason): void {
    const stretch = this.channels.get(channel)?.stretch;
    this.channels.delete(channel);
    if (stretch)
      Object.assign(stretch, {
        toUs: Math.max(stretch.fromUs, atUs),
        name: `${stretch.name}, ${reason}`,
        ...CLOSURE_LOOKS[reason],
      });
  }

  private request(lane: string, atUs: number, event: EventJson, outcome: string, isWell: boolean): void {
    const latencyUs = event.latencyUs as number;
    const name = `${outcome} after ${milliseconds(latencyUs / MILLISECOND_US)}`;
    this.put(lane, {
      fromUs: Math.max(0, atUs - latencyUs),
      toUs: atUs,
      name,
      colour: isWell ? 'blue' : 'red',
    });
  }

  private begin(lane: string, atUs: number, name: string, colour: Colour): void {
    this.open.set(lane, this.put(lane, { fromUs: atUs, toUs: this.endUs, name, colour }));
  }

  private end(lane: string, atUs: number): void {
    const stretch = this.open.get(lane);
    if (stretch) stretch.toUs = Math.max(stretch.fromUs, atUs);
    this.open.delete(lane);
  }

  private put(lane: string, stretch: Stretch): Stretch {
    if (!this.lanes.has(lane)) this.lanes.set(lane, []);
    this.lanes.get(lane)!.push(stretch);
    return stretch;
  }
}
