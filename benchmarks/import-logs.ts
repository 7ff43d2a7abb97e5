const DEVICES = 5000;
const START_S = Date.UTC(2031, 2, 4) / 1000;

/** Each device in turn connects, or loses its connection. Ten do so every second. */
function change(index: number) {
  const round = Math.floor(index / DEVICES);
  const device = `meter-${String(index % DEVICES).padStart(10, '0')}`;
  return { device, round, up: round % 2 === 0, seconds: START_S + Math.floor(index / 10) };
}

const iso = (seconds: number) => new Date(seconds * 1000).toISOString();

export interface Log {
  readonly header?: string;
  readonly options?: readonly string[];
  line(index: number): string;
}

const SERIAL = ['HTTP channel handle: 7', 'Request sent', 'body length: 40', 'HTTP channel closed'];

export const LOGS = {
  events: {
    line(index) {
      const { device, round, up, seconds } = change(index);
      const fact = { type: 'network.status-changed', status: up ? 'CONNECTED' : 'CONNECTING' };
      return JSON.stringify({ device, boot: 0, seq: round, at: iso(seconds), ...fact });
    },
  },
  csv: {
    header: 'device,time,status,reason,site',
    line(index) {
      const { device, up, seconds } = change(index);
      return `${device},${iso(seconds)},${up ? 'online,' : 'offline,timeout'},site-${index % 20}`;
    },
  },
  'aws-iot': {
    line(index) {
      const { device, round, up, seconds } = change(index);
      const rest = up
        ? { eventType: 'connected' }
        : { eventType: 'disconnected', disconnectReason: 'CONNECTION_LOST' };
      return JSON.stringify({
        clientId: device,
        timestamp: seconds * 1000,
        versionNumber: round >> 1,
        ...rest,
      });
    },
  },
  mosquitto: {
    line(index) {
      const { device, up, seconds } = change(index);
      return up
        ? `${seconds}: New client connected from 192.0.2.1:50000 as ${device} (p2, c1, k60).`
        : `${seconds}: Client ${device} has exceeded timeout, disconnecting.`;
    },
  },
  microvisor: {
    options: ['--device', 'pump-7'],
    line: (index) =>
      `${iso(START_S + index)
        .slice(0, -1)
        .replace('T', ' ')} [DEBUG] ${SERIAL[index % SERIAL.length]}`,
  },
} satisfies Record<string, Log>;
