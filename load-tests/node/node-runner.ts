import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { WebSocket } from 'ws';
import type { Runner } from '../scenarios/load-test.ts';
import type { Metrics } from './metrics.ts';

const ANSWER_MS = 60_000;

/** Once `stopping` aborts, every wait fails, and so the clients end. Requests still go, to clean up. */
export function nodeRunner(url: string, metrics: Metrics, stopping: AbortSignal): Runner {
  const token = process.env.FLEET_TWIN_TOKEN?.trim();
  const headers: Record<string, string> = token ? { authorization: `Bearer ${token}` } : {};
  return {
    async request(method, path, body) {
      const response = await fetch(url + path, {
        method,
        body,
        headers,
        redirect: 'error',
        signal: AbortSignal.timeout(ANSWER_MS),
      }).catch((error: Error) => {
        throw new Error(`${url} did not answer: ${((error.cause ?? error) as Error).message}`);
      });
      return { status: response.status, text: await response.text() };
    },
    async connect(path, onFrame, onClose) {
      const socket = new WebSocket(url.replace(/^http/, 'ws') + path, {
        headers,
        handshakeTimeout: ANSWER_MS,
      });
      const end = () => socket.terminate();
      socket
        .on('message', (data: Buffer) => onFrame(data.toString()))
        .on('close', onClose)
        .on('error', end);
      stopping.addEventListener('abort', end);
      await once(socket, 'open');
      return { send: (text) => socket.send(text), close: () => socket.close() };
    },
    time: (name, ms) => metrics.time(name, ms),
    count: (name, amount) => metrics.count(name, amount),
    warn: (message) => console.error(message),
    nowMs: () => performance.now(),
    sleep: (ms) => setTimeout(ms, undefined, { signal: stopping }),
  };
}
