import type {
  ChannelType,
  ClosureReason,
  Fact,
  Labels,
  NetworkStatus,
  NotificationType,
} from '@fleet-twin/events';
import type { CircularBuffer } from './circular-buffer';
import type { ConfigItem, KeyVersion } from './config-keys';
import type { HttpFailure, HttpReply } from './http-messages';
import { byHandle, NONE } from './lists';
import { inRam, type Memory, overlap } from './memory';
import type { Platform } from './platform';
import { RecentChannels } from './recent-channels';

export interface PostedRecord {
  readonly address: number;
  readonly notification: NotificationType;
  readonly tag: number;
  readonly atUs: number;
}

export interface Center {
  readonly handle: number;
  readonly irq: number;
  readonly address: number;
  readonly slots: number;
  writeSlot: number;
  open: boolean;
  /** Records whose event type the application has not zeroed yet, oldest first. */
  unhandled: readonly PostedRecord[];
}

/** Anything that posts notifications. */
export interface Source {
  readonly handle: number;
  readonly center: Center;
  readonly tag: number;
}

export type Endpoint = '' | 'log' | 'echo';

export interface Channel extends Source {
  readonly type: ChannelType;
  readonly endpoint: Endpoint;
  readonly network: Source;
  readonly send: CircularBuffer;
  readonly receive: CircularBuffer;
  /** NONE while the channel is open. A dead channel keeps its handle until the application closes it. */
  closure: ClosureReason;
  requestSpent: boolean;
  /** Set while its request awaits its reply. */
  requestedAtUs: number | undefined;
  /** What came back, or the name of the result if the request failed as a whole. */
  reply: readonly ConfigItem[] | HttpReply | HttpFailure | undefined;
}

export interface ServerLog {
  readonly buffer: CircularBuffer;
  /** Of the messages in the buffer, oldest first. */
  readonly lengths: number[];
}

/** All that one kernel knows. The files beside this one hold the rules, a family of calls each. */
export class DeviceState {
  boot = 0;
  seq = 0;
  bootedAtUs = 0;
  /** How much faster than the fleet's time both clocks run, in parts per billion. */
  driftPpb = 0;
  /** Set by the server: the wall clock minus the fleet's time, and when that was. */
  wallOffsetUs: number | undefined = undefined;
  syncedAtUs = 0;

  status: NetworkStatus = 'DELIBERATELYOFFLINE';
  reasons = 0;

  centers: readonly Center[] = NONE;
  pendingIrqs: readonly number[] = NONE;
  networks: readonly Source[] = NONE;
  channels: readonly Channel[] = NONE;
  lastChannelHandle = 0;
  inHandler = false;
  log: ServerLog | undefined = undefined;
  loggingDisabled = false;
  /** What it has reported reading, oldest first. Like `boot`, it outlasts a restart. */
  configReads: readonly KeyVersion[] = NONE;
  readonly recent = new RecentChannels();

  constructor(
    readonly id: string,
    readonly memory: Memory,
    readonly platform: Platform,
  ) {}

  record(fact: Fact, labels?: Labels): void {
    const { id: device, boot, platform } = this;
    platform.record({ device, boot, seq: this.seq++, atUs: platform.nowUs, fact, labels });
  }

  /** Whether the application may write here: in RAM, and outside every channel's send buffer. */
  canWrite(address: number, length: number): boolean {
    if (!inRam(address, length)) return false;
    for (const { send } of this.channels) if (overlap(address, length, send.address, send.size)) return false;
    return true;
  }

  /** As `canWrite`, for a buffer that may be empty. Then its pointer is never followed. */
  canFill(address: number, length: number): boolean {
    return length === 0 || this.canWrite(address, length);
  }

  /** The first handle from `candidate` up that is not 0 and cannot be taken for another. */
  freeHandle(candidate: number): number {
    let handle = candidate >>> 0;
    while (
      handle === 0 ||
      byHandle(this.centers, handle) ||
      byHandle(this.networks, handle) ||
      byHandle(this.channels, handle) ||
      this.recent.wasClosed(handle)
    ) {
      handle = (handle + 1) >>> 0;
    }
    return handle;
  }
}
