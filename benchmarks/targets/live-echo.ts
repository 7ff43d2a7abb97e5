import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { DeviceLine } from '../../load-tests/scenarios/device-line.ts';
import { CONFIG } from '../../load-tests/scenarios/remote-fleet.ts';
import type { Server } from '../server';

type Request =
  | { id: number; op: 'attach'; count: number; group: string }
  | { id: number; op: 'call'; device: string; call: string };

const REPLY = [{ result: 'OK', value: CONFIG.value }];
/** What the client expects of a call. Any other gives a handle. */
const RESULTS: Record<string, unknown> = {
  sendConfigRequest: 'OKAY',
  readConfigReply: REPLY,
  closeChannel: 'OKAY',
};

/**
 * Lets the client of the load tests run against an echo server. It sends the same frames, and takes the echo of each
 * request as its answer. The echo of the call that sends a fetch is also the notification, which so costs no frame.
 */
export class EchoLine extends DeviceLine {
  protected override receive(frame: unknown): void {
    for (const request of frame as Request[]) {
      const { id } = request;
      if (request.op === 'attach') {
        const devices = Array.from({ length: request.count }, (_, n) => ({
          device: `${request.group}-${n}`,
        }));
        this.settle({ id, result: { devices } });
        continue;
      }
      this.settle({ id, result: RESULTS[request.call] ?? id % 10_000 });
      if (request.call === 'sendConfigRequest' || request.call === 'fetchConfig')
        this.onEvent({
          event: 'notification',
          device: request.device,
          type: 'CHANNELDATAREADABLE',
          reply: REPLY,
        });
    }
  }
}

export async function withEchoServer<T>(
  work: (server: Pick<Server, 'url' | 'pid'>) => Promise<T>,
): Promise<T> {
  const child = fork(join(__dirname, 'live-echo-server.ts'));
  const ended = once(child, 'exit');
  try {
    const [port] = (await Promise.race([once(child, 'message'), ended.then(() => [])])) as [number?];
    if (port === undefined) throw new Error('The echo server did not start.');
    return await work({ url: `http://127.0.0.1:${port}`, pid: child.pid! });
  } finally {
    child.kill();
    await ended;
  }
}
