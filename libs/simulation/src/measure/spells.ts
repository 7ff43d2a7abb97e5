import { type DeviceEvent, isHttpSuccess } from '@fleet-twin/events';

/** What a device is without in a spell: its connection or its application, or a good answer from a service. */
export type SpellKind = 'link' | 'config' | 'http';

/** From the start of the run. The end is null if it had not come by the end of the run. */
export type Spell = [startUs: number, endUs: number | null];

interface Watched {
  readonly spells: Spell[];
  open?: Spell | undefined;
  isConnected?: boolean;
  /** An application that has crashed is back with its device's next word. */
  isRestarting?: boolean;
}

/** Times each device's spells of trouble as they are timed in the incidents of a log. */
export class Spells {
  private readonly devices = new Map<string, Watched>();

  constructor(
    private readonly kind: SpellKind,
    private readonly startUs: number,
  ) {}

  add({ device, atUs, fact }: DeviceEvent): void {
    const nowUs = atUs - this.startUs;
    if (this.kind === 'link') this.followLink(this.watched(device), nowUs, fact);
    else if (this.kind === 'config' && fact.type === 'config.fetch-ended')
      mark(this.watched(device), fact.outcome === 'OK', nowUs - fact.latencyUs, nowUs);
    else if (this.kind === 'http' && fact.type === 'http.ended')
      mark(this.watched(device), isHttpSuccess(fact), nowUs - fact.latencyUs, nowUs);
  }

  /** Those that began from a time on, for each device that had any. */
  since(fromUs: number): Spell[][] {
    return Array.from(this.devices.values(), ({ spells }) =>
      spells.filter(([startUs]) => startUs >= fromUs),
    ).filter((spells) => spells.length > 0);
  }

  private followLink(device: Watched, nowUs: number, fact: DeviceEvent['fact']): void {
    if (device.isRestarting && device.isConnected && nowUs > device.open![0]) mark(device, true, nowUs);
    if (fact.type === 'application.crashed') {
      mark(device, false, nowUs);
      device.isRestarting = true;
    } else if (fact.type === 'network.status-changed') {
      const isConnected = fact.status === 'CONNECTED';
      if (isConnected || device.isConnected) mark(device, isConnected, nowUs);
      device.isConnected = isConnected;
    }
  }

  private watched(id: string): Watched {
    let device = this.devices.get(id);
    if (!device) this.devices.set(id, (device = { spells: [] }));
    return device;
  }
}

function mark(device: Watched, works: boolean, sinceUs: number, nowUs = sinceUs): void {
  if (!works && !device.open) device.spells.push((device.open = [sinceUs, null]));
  if (!works || !device.open) return;
  device.open[1] = nowUs;
  device.open = undefined;
  device.isRestarting = false;
}
