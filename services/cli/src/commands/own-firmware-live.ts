import { isRecord } from '@fleet-twin/events';
import type { LiveEnd, LiveStarted } from '@fleet-twin/gateway-service';
import { type ErrorDetail, Keyring } from '@fleet-twin/service-kit';
import type { ScenarioSource } from '@fleet-twin/simulation';
import { bridge, RunThread } from '@fleet-twin/simulator-service';
import { once } from 'node:events';
import { WebSocket } from 'ws';
import { type Api, urlOf } from '../connection/api';
import { keySettings } from '../connection/secret-key';
import type { Context } from '../context';
import { ApiError } from '../failure';
import { SIMULATION_THREAD_FILE } from '../installation';
import { warn } from '../terminal/output';

/** Runs a live scenario that names the user's own firmware in this process. The server hosts it like any other. */
export async function liveHere(
  context: Context,
  source: ScenarioSource,
  directory: string,
  { fleet, replace }: { readonly fleet: string; readonly replace?: boolean },
  follow: (api: Api, started: LiveStarted) => Promise<LiveEnd>,
): Promise<LiveEnd> {
  const keyring = new Keyring(keySettings(context.directory));
  const thread = new RunThread(SIMULATION_THREAD_FILE, source, { directory, confined: false });
  let socket: WebSocket | undefined;
  try {
    const { warnings } = await thread.opened();
    warn(...warnings);
    const api = await context.server();
    const line = (socket = await openSocket(api, urlOf(['fleets', fleet, 'live', 'thread'], { replace })));
    const onProblem = warnOnce();
    const { receive, done } = bridge(thread, { fleet, keyring, onProblem }, (frame) => line.send(frame));
    let refusal: ApiError | undefined;
    const started = new Promise<LiveStarted>((resolve, reject) => {
      line.on('message', (data: Buffer) => {
        const frame: unknown = JSON.parse(data.toString());
        if (!isRecord(frame) || frame.event === undefined) receive(frame);
        else if (frame.event === 'started') resolve(frame as LiveStarted);
        else reject((refusal = new ApiError(frame.error as ErrorDetail)));
      });
      line.on('close', () =>
        reject(new Error('The server closed the connection before the fleet had started.')),
      );
      line.resume();
    });
    const ended = started.then((start) => follow(api, start));
    // The thread's failure says more than the server's, which only sees this client go.
    const end = await Promise.race([ended, done.then(() => ended)]).catch((error: unknown) => {
      throw error instanceof ApiError ? (refusal ?? error) : error;
    });
    return { ...end, warnings: [...warnings, ...end.warnings] };
  } finally {
    socket?.terminate();
    await thread.close();
  }
}

/** It starts paused, so that no frame comes before its listener. */
async function openSocket(api: Api, path: string): Promise<WebSocket> {
  // A refusal comes with a better message this way.
  await api.get(['fleets']);
  const { url, token } = api.server!;
  const socket = new WebSocket(url.replace(/^http/i, 'ws').replace(/\/$/, '') + path, {
    headers: token ? { authorization: `Bearer ${token}` } : {},
  });
  socket.once('open', () => socket.pause());
  await once(socket, 'open');
  return socket.on('error', () => undefined);
}

function warnOnce(): (error: Error) => void {
  let warned = false;
  return ({ message }) => {
    if (!warned)
      warn(
        `devices get SERVERERROR for secrets, as this command needs the server's key to open them. ${message}`,
      );
    warned = true;
  };
}
