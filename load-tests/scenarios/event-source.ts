import { groupOf } from './api.ts';

/** What each device does over and over, an event at a time. */
const CYCLE = [
  '"network.status-changed","status":"CONNECTED","reasons":["USINGNETWORK"]',
  '"channel.opened","channel":7,"channelType":"CONFIGFETCH"',
  '"config.requested","channel":7,"keys":1',
  '"config.fetch-ended","channel":7,"outcome":"OK","latencyUs":180000',
  '"notification.posted","notification":"CHANNELDATAREADABLE","tag":1',
  '"notification.handled","notification":"CHANNELDATAREADABLE","tag":1,"latencyUs":20',
  '"channel.closed","channel":7,"reason":"CLOSEDBYAPPLICATION"',
];

/** The events of one client's devices, each device in turn. */
export class EventSource {
  readonly counts = { fetch: 0, notification: 0, events: 0 };

  constructor(
    private readonly client: number,
    private readonly devices: number,
  ) {}

  /** The next events, as JSON Lines. They are put together as text, since k6 is slow at JSON. */
  next(count: number): string {
    const { counts, devices } = this;
    const [group, at] = [groupOf(this.client), new Date().toISOString()];
    const lines: string[] = [];
    for (; lines.length < count; counts.events++) {
      const seq = Math.floor(counts.events / devices);
      const fact =
        seq === 0 ? `"device.booted","labels":{"group":"${group}"}` : CYCLE[(seq - 1) % CYCLE.length]!;
      if (fact.startsWith('"config.fetch-ended"')) counts.fetch++;
      if (fact.startsWith('"notification.handled"')) counts.notification++;
      lines.push(
        `{"device":"${group}-${counts.events % devices}","boot":1,"seq":${seq},"at":"${at}","type":${fact}}\n`,
      );
    }
    return lines.join('');
  }
}
