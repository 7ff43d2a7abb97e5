import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { type AddressInfo, connect, createServer } from 'node:net';
import { randomInt } from 'node:crypto';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';

export const LOOPBACK = '127.0.0.1';
const START_MS = 120_000;

/** With these, a server has a second port that wants TLS, a client's certificate and a password. */
export interface Security {
  /** PEM files. The certificate is its own authority, and serves both ends. */
  readonly certFile: string;
  readonly keyFile: string;
  readonly username: string;
  readonly password: string;
}

export interface Program {
  readonly command: string;
  /** How to get it. */
  readonly remedy: string;
}

export interface Launch extends Program {
  readonly name: string;
  readonly args: readonly string[];
  readonly env?: NodeJS.ProcessEnv;
  /** Holds its data and its log. */
  readonly directory: string;
  readonly port: number;
  readonly securePort: number | undefined;
  /** What a client is given. */
  readonly address: string;
  /** What its log says once it serves. */
  readonly isUp: RegExp;
}

function explain(error: unknown, { command, remedy }: Program): unknown {
  return (error as NodeJS.ErrnoException).code === 'ENOENT'
    ? new Error(`${command} is not installed. ${remedy}`)
    : error;
}

export async function runToEnd(program: Program, args: readonly string[]): Promise<void> {
  await promisify(execFile)(program.command, args).catch((error: Error & { stdout: string }) => {
    error.message += error.stdout;
    throw explain(error, program);
  });
}

/** Below the range from which the system picks, so that it stays free while its server is restarted. */
export async function freePort(): Promise<number> {
  for (;;) {
    const server = createServer().listen(randomInt(10_000, 30_000), LOOPBACK);
    if (await once(server, 'listening').catch(() => undefined)) {
      const { port } = server.address() as AddressInfo;
      await once(server.close(), 'close');
      return port;
    }
  }
}

/** A real server on loopback, which can be stopped and started again on the same data and ports. */
export class LocalServer {
  private child: ChildProcess | undefined;

  constructor(readonly launch: Launch) {}

  async start(): Promise<this> {
    const { name, command, args, env, directory, port, isUp } = this.launch;
    if (await isInUse(port))
      throw new Error(`${name} cannot start, as another program is using the port ${port}.`);
    const logFile = join(directory, 'server.log');
    const log = openSync(logFile, 'w');
    const child = spawn(command, args, { env: { ...process.env, ...env }, stdio: ['pipe', log, log] });
    closeSync(log);
    await once(child, 'spawn').catch((error: unknown) => {
      throw explain(error, this.launch);
    });
    this.child = child;
    for (
      const endMs = Date.now() + START_MS;
      !isUp.test(readFileSync(logFile, 'utf8'));
      await setTimeout(50)
    ) {
      if (this.isRunning && Date.now() < endMs) continue;
      await this.stop('SIGKILL');
      throw new Error(`${name} did not start:\n${readFileSync(logFile, 'utf8').slice(-3000)}`);
    }
    return this;
  }

  signal(signal: NodeJS.Signals): void {
    this.child?.kill(signal);
  }

  async stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<void> {
    if (!this.isRunning) return;
    this.signal(signal);
    await once(this.child!, 'exit');
  }

  private get isRunning(): boolean {
    return this.child?.exitCode === null && this.child.signalCode === null;
  }
}

async function isInUse(port: number): Promise<boolean> {
  const socket = connect(port, LOOPBACK);
  const connected = await once(socket, 'connect').catch(() => undefined);
  socket.destroy();
  return connected !== undefined;
}
