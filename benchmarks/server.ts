import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { CLI } from './command';

export interface Server {
  readonly url: string;
  readonly pid: number;
  /** When it began to serve, by `performance.now`. */
  readonly startedMs: number;
  /** Resolves once its log has this text. */
  readonly logged: (text: string) => Promise<void>;
}

/** Runs the real `serve` command on a free port of loopback, for as long as some work takes. */
export async function withServer<T>(
  dataDir: string,
  work: (server: Server) => Promise<T>,
  nodeOptions: readonly string[] = [],
): Promise<T> {
  const child = spawn(process.execPath, [
    ...nodeOptions,
    CLI,
    'serve',
    '--port',
    '0',
    '--data-dir',
    dataDir,
    '--json',
  ]);
  let log = '';
  child.stderr.setEncoding('utf8').on('data', (text: string) => (log += text));
  const ended = once(child, 'close');
  const next = async (stream: NodeJS.ReadableStream) => {
    const [chunk] = (await Promise.race([once(stream, 'data'), ended.then(() => [])])) as [Buffer?];
    if (chunk === undefined) throw new Error(`The server has stopped: ${log}`);
    return String(chunk);
  };
  try {
    const { url } = JSON.parse(await next(child.stdout)) as { url: string };
    const logged = async (text: string) => {
      while (!log.includes(text)) await next(child.stderr);
    };
    return await work({ url, pid: child.pid!, startedMs: performance.now(), logged });
  } finally {
    child.kill();
    await ended;
  }
}
