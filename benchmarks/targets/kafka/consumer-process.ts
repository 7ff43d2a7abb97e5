import { type ChildProcessByStdio, spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';

const JOIN_MS = 120_000;
const LINES_KEPT = 20;

/** A Node process that says on its stderr when it has joined its consumer group. */
export class ConsumerProcess {
  /** When it did, by `performance.now`. */
  readonly joined: Promise<number>;
  private readonly child: ChildProcessByStdio<null, null, Readable>;
  private readonly ended: Promise<void>;
  private readonly lines: string[] = [];

  constructor(args: readonly string[], settings: Record<string, string>, hasJoined: RegExp) {
    const env = { PATH: process.env.PATH, ...settings };
    const child = (this.child = spawn(process.execPath, args, { env, stdio: ['ignore', 'ignore', 'pipe'] }));
    this.ended = new Promise((resolve) => child.on('close', () => resolve()));
    this.joined = new Promise((resolve, reject) => {
      createInterface(child.stderr).on('line', (line) => {
        if (hasJoined.test(line)) resolve(performance.now());
        if (this.lines.push(line) > LINES_KEPT) this.lines.shift();
      });
      const fail = () => reject(this.failure('did not join its group'));
      setTimeout(fail, JOIN_MS).unref();
      void this.ended.then(fail);
    });
  }

  mustBeRunning(): void {
    if (this.child.exitCode !== null || this.child.signalCode !== null) throw this.failure('has ended');
  }

  stop(signal: NodeJS.Signals): Promise<void> {
    this.child.kill(signal);
    return this.ended;
  }

  private failure(what: string): Error {
    return new Error(`${this.child.spawnargs.join(' ')} ${what}:\n${this.lines.join('\n')}`);
  }
}
