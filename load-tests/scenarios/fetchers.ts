import { groupOf } from './api.ts';
import { type DeviceEvent, DeviceLine } from './device-line.ts';
import type { Run } from './load-test.ts';
import { within } from './pace.ts';
import { CONFIG } from './remote-fleet.ts';
import { shareOf } from './settings.ts';
import { checkStored } from './stored.ts';

interface Device {
  readonly id: string;
  readonly center: number;
  readonly network: number;
  isBusy: boolean;
  /** It is set while the device waits for its reply. */
  onReadable?: (() => void) | undefined;
}

type Load = (fetchers: Fetchers) => Promise<void>;
export type Fetched = Record<'fetch' | 'notification', number>;

const LAST_REPLY_MS = 30_000;

/** One client's remote devices, each of which can fetch a config as firmware would. */
export class Fetchers {
  private readonly line = new DeviceLine((event) => this.notice(event));
  private readonly byId = new Map<string, Device>();
  private devices: Device[] = [];
  private readonly counts = { fetch: 0, notification: 0 };
  private underWay = 0;
  private hasWarned = false;

  private constructor(private readonly run: Run) {}

  /** Attaches the devices, lets `load` use them, waits for the last replies, and counts what they did. */
  static async use(run: Run, client: number, load: Load): Promise<Fetched> {
    const fetchers = new Fetchers(run);
    const { line } = fetchers;
    await line.open(run);
    try {
      await fetchers.attach(client);
      await load(fetchers);
      await within(run.runner, LAST_REPLY_MS, () => fetchers.underWay === 0 || line.failure !== undefined);
      run.runner.count('lost', fetchers.underWay);
      if (line.failure) throw line.failure;
      return fetchers.counts;
    } finally {
      line.close();
    }
  }

  /** Also checks what was stored. */
  static async drive(run: Run, client: number, load: Load): Promise<void> {
    await checkStored(run, client, await Fetchers.use(run, client, load));
  }

  get size(): number {
    return this.devices.length;
  }

  /** Starts a fetch, unless the device is still at its last one. */
  start(index: number, dueMs: number): void {
    if (this.line.failure) throw this.line.failure;
    const { runner } = this.run;
    const device = this.devices[index]!;
    if (device.isBusy) return runner.count('skipped', 1);
    device.isBusy = true;
    this.underWay++;
    this.fetch(device, dueMs).then(
      () => {
        device.isBusy = false;
        this.underWay--;
      },
      (error: Error) => {
        this.underWay--;
        runner.count('errors', 1);
        if (!this.hasWarned) runner.warn(`${device.id}: ${error.message}`);
        this.hasWarned = true;
      },
    );
  }

  private async attach(client: number): Promise<void> {
    const {
      line,
      run: { settings },
    } = this;
    const count = shareOf(settings.devices, client, settings.clients);
    const { devices } = await line.ask<{ devices: { device: string }[] }>({
      op: 'attach',
      count,
      group: groupOf(client),
    });
    this.devices = await Promise.all(
      devices.map(async ({ device: id }) => {
        const center = await line.call<number>(id, 'setupNotifications');
        return { id, center, network: await line.call<number>(id, 'requestNetwork', center), isBusy: false };
      }),
    );
    for (const device of this.devices) this.byId.set(device.id, device);
  }

  private async fetch(device: Device, dueMs: number): Promise<void> {
    const {
      line,
      run: { runner },
    } = this;
    const { id, center, network } = device;
    const channel = await line.call<number | string>(id, 'openChannel', {
      type: 'CONFIGFETCH',
      center,
      network,
    });
    if (typeof channel === 'string') throw new Error(`openChannel gave ${channel}.`);

    const readable = new Promise<void>((resolve) => (device.onReadable = resolve));
    const askedMs = runner.nowMs();
    const status = await line.call<string>(id, 'sendConfigRequest', channel, [CONFIG.key]);
    if (status !== 'OKAY') throw new Error(`sendConfigRequest gave ${status}.`);
    await readable;
    runner.time('notification_ms', runner.nowMs() - askedMs);
    this.counts.fetch++;

    const [reply] = await Promise.all([
      line.call<{ value?: string }[]>(id, 'readConfigReply', channel),
      line.call(id, 'closeChannel', channel),
    ]);
    if (reply[0]?.value !== CONFIG.value) throw new Error(`The reply was ${JSON.stringify(reply)}.`);
    runner.time('fetch_ms', runner.nowMs() - dueMs);
    runner.count('fetches', 1);
  }

  private notice({ event, device: id, type }: DeviceEvent): void {
    if (event !== 'notification') return;
    this.counts.notification++;
    this.run.runner.count('notifications', 1);
    if (type === 'CHANNELDATAREADABLE') this.byId.get(id!)?.onReadable?.();
  }
}
