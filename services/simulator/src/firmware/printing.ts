import { writeSync } from 'node:fs';

const STDERR = 2;
const RETRY_MS = 5;

/**
 * Makes all that this thread prints go to standard error at once. A worker's own streams wait for its event
 * loop, so they would pile up during a run, and lose the lines before a hang.
 */
export function printStraightToStderr(): void {
  const pause = new Int32Array(new SharedArrayBuffer(4));
  const write = (chunk: string | Uint8Array): boolean => {
    for (let rest = Buffer.from(chunk); rest.length > 0;) {
      try {
        rest = rest.subarray(writeSync(STDERR, rest));
      } catch (error) {
        // Anything but a full pipe means that no one is reading.
        if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') break;
        Atomics.wait(pause, 0, 0, RETRY_MS);
      }
    }
    return true;
  };
  process.stdout.write = process.stderr.write = write;
}
