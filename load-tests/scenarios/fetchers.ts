import { groupOf } from './api.ts';
import { type DeviceEvent, DeviceLine } from './device-line.ts';
import type { Run } from './load-test.ts';
import { pace, within } from './pace.ts';
import { CONFIG } from './remote-fleet.ts';
import { shareOf } from './settings.ts';
import { checkStored, untilStored } from './stored.ts';

interface Device {
  readonly id: string;
  readonly center: number;
  readonly network: number;
  isBusy: boolean;
  /** When the fetch was due that waits for the one under way. */
  nextDueMs?: number | undefined;
  /** It is set while the device waits for its reply. */
  onReadable?: ((event: DeviceEvent) => void) | undefined;
}

type Load = (fetchers: Fetchers) => Promise<void>;

/** Whether the client makes each of a fetch's four calls, or has `fetchConfig` make them. */
export type Manner = 'call by call' | 'in one call';

/** A device may open 8 channels a second by its own clock, and that of a run which is behind goes slowly. */
const TOO_SOON = 'RATELIMITED';

const KEYS = [CONFIG.key];
const LAST_REPLY_MS = 30_000;

/** One client's remote devices, each of which can fetch a config as firmware would. */
export class Fetchers {
  private readonly byId = new Map<string, Device>();
  private devices: Device[] = [];
  readonly counts = { fetch: 0, notification: 0 };
  private underWay = 0;
  private hasWarned = false;

  constructor(
    private readonly run: Run,
    private readonly client: number,
    private readonly manner: Manner = 'call by call',
    private readonly line = new DeviceLine(),
  ) {
    line.onEvent = (event) => this.notice(event);
  }

  /** Attaches a client's devices, lets `load` use them, and checks what was stored. */
  static async drive(run: Run, client: number, load: Load): Promise<void> {
    const fetchers = new Fetchers(run, client);
    try {
      await fetchers.attach();
      await load(fetchers);
      await fetchers.finish();
      await untilStored(run, client, fetchers.counts.notification);
      await checkStored(run, client, fetchers.counts);
    } finally {
      fetchers.close();
    }
  }

  get size(): number {
    return this.devices.length;
  }

  /** Has the devices fetch in turn, `count` times in all, evenly over a time. */
  takeTurns(count: number, seconds: number): Promise<void> {
    return pace(this.run.runner, count, (1000 * seconds) / count, (dueMs, index) =>
      this.start(index % this.size, dueMs),
    );
  }

  /** Starts a fetch. One may wait for the device's last, and any more are skipped. */
  start(index: number, dueMs: number): void {
    if (this.line.failure) throw this.line.failure;
    const device = this.devices[index]!;
    if (!device.isBusy) this.begin(device, dueMs);
    else if (device.nextDueMs === undefined) device.nextDueMs = dueMs;
    else this.run.runner.count('skipped', 1);
  }

  /** Waits for the last replies, and counts those that do not come as lost. */
  async finish(): Promise<void> {
    const { line, run } = this;
    await within(run.runner, LAST_REPLY_MS, () => this.underWay === 0 || line.failure !== undefined);
    run.runner.count('lost', this.underWay);
    if (line.failure) throw line.failure;
  }

  close(): void {
    this.line.close();
  }

  async attach(): Promise<void> {
    const { line, client, run } = this;
    const { settings } = run;
    await line.open(run);
    const count = shareOf(settings.devices, client, settings.clients);
    const { devices } = await line.ask<{ devices: { device: string }[] }>({
      op: 'attach',
      count,
      group: groupOf(client),
      batch: true,
    });
    this.devices = await Promise.all(
      devices.map(async ({ device: id }) => {
        const center = await line.call<number>(id, 'setupNotifications');
        return { id, center, network: await line.call<number>(id, 'requestNetwork', center), isBusy: false };
      }),
    );
    for (const device of this.devices) this.byId.set(device.id, device);
  }

  private begin(device: Device, dueMs: number): void {
    const { runner } = this.run;
    device.isBusy = true;
    device.nextDueMs = undefined;
    this.underWay++;
    this.fetch(device, dueMs).then(
      () => {
        device.isBusy = false;
        this.underWay--;
        if (device.nextDueMs !== undefined) this.begin(device, device.nextDueMs);
      },
      (error: Error) => {
        this.underWay--;
        runner.count('errors', 1);
        if (!this.hasWarned) runner.warn(`${device.id}: ${error.message}`);
        this.hasWarned = true;
      },
    );
  }

  private async fetch(device: Device, dueMs: number): Promise<void> {
    const { runner } = this.run;
    const reply = await (this.manner === 'call by call' ? this.callByCall(device) : this.inOneCall(device));
    if (reply === TOO_SOON) return runner.count('skipped', 1);
    if ((reply as { value?: string }[])[0]?.value !== CONFIG.value)
      throw new Error(`The reply was ${JSON.stringify(reply)}.`);
    runner.time('fetch_ms', runner.nowMs() - dueMs);
    runner.count('fetches', 1);
  }

  private async callByCall(device: Device): Promise<unknown> {
    const { line } = this;
    const { id, center, network } = device;
    const channel = await line.call<number | string>(id, 'openChannel', {
      type: 'CONFIGFETCH',
      center,
      network,
    });
    if (channel === TOO_SOON) return channel;
    if (typeof channel === 'string') throw new Error(`openChannel gave ${channel}.`);
    await this.notified(device, line.call(id, 'sendConfigRequest', channel, KEYS));
    const [reply] = await Promise.all([
      line.call(id, 'readConfigReply', channel),
      line.call(id, 'closeChannel', channel),
    ]);
    return reply;
  }

  private async inOneCall(device: Device): Promise<unknown> {
    const { id, center, network } = device;
    return (await this.notified(device, this.line.call(id, 'fetchConfig', { center, network }, KEYS))).reply;
  }

  /** Times a request that has just been made, up to its notification. */
  private async notified(
    device: Device,
    request: Promise<number | string>,
  ): Promise<Pick<DeviceEvent, 'reply'>> {
    const { runner } = this.run;
    const askedMs = runner.nowMs();
    const readable = new Promise<DeviceEvent>((resolve) => (device.onReadable = resolve));
    const status = await request;
    if (status === TOO_SOON) return { reply: status };
    if (typeof status === 'string' && status !== 'OKAY') throw new Error(`The request gave ${status}.`);
    const event = await readable;
    // It would keep the event alive until the device's next turn.
    device.onReadable = undefined;
    runner.time('notification_ms', runner.nowMs() - askedMs);
    this.counts.fetch++;
    return event;
  }

  private notice(event: DeviceEvent): void {
    if (event.event !== 'notification') return;
    this.counts.notification++;
    this.run.runner.count('notifications', 1);
    if (event.type === 'CHANNELDATAREADABLE') this.byId.get(event.device!)?.onReadable?.(event);
  }
}
