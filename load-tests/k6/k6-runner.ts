import http from 'k6/http';
import { Counter, Trend } from 'k6/metrics';
import { setTimeout } from 'k6/timers';
import { WebSocket } from 'k6/websockets';
import { COUNTS, type Runner, TIMES } from '../scenarios/load-test.ts';

declare const console: { warn(message: string): void };

const url = (__ENV.FLEET_TWIN_URL || 'http://127.0.0.1:4680').replace(/\/$/, '');
const headers: Record<string, string> = __ENV.FLEET_TWIN_TOKEN
  ? { Authorization: `Bearer ${__ENV.FLEET_TWIN_TOKEN}` }
  : {};

// k6 takes new metrics only while it loads a script.
const times = new Map(TIMES.map((name) => [name, new Trend(name, true)]));
const counts = new Map(COUNTS.map((name) => [name, new Counter(name)]));

export const runner: Runner = {
  async request(method, path, body) {
    const response = await http.asyncRequest(method, url + path, body ?? null, {
      headers,
      responseType: 'text',
    });
    if (response.status === 0) throw new Error(`${url} did not answer: ${response.error}`);
    return { status: response.status, text: response.body };
  },
  connect: (path, onFrame, onClose) =>
    new Promise((resolve, reject) => {
      const socket = new WebSocket(url.replace(/^http/, 'ws') + path, null, { headers });
      socket.onopen = () => resolve({ send: (text) => socket.send(text), close: () => socket.close() });
      socket.onerror = (event) => reject(new Error(`The socket failed: ${event?.error}`));
      socket.onmessage = (event) => onFrame(event!.data as string);
      socket.onclose = onClose;
    }),
  time: (name, ms) => times.get(name)!.add(ms),
  count: (name, amount) => counts.get(name)!.add(amount),
  warn: (message) => console.warn(message),
  nowMs: () => Date.now(),
  sleep: (ms) => new Promise((resolve) => setTimeout(() => resolve(), ms)),
};
