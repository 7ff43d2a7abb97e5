import { readFileSync } from 'node:fs';
import { join } from 'node:path';

// Where the package's own files are. The code runs as a bundle in dist/.

export const EXAMPLES_DIRECTORY = join(__dirname, '..', 'examples');
export const DASHBOARD_DIRECTORY = join(__dirname, 'dashboard');
export const SIMULATION_THREAD_FILE = join(__dirname, 'simulation-thread.js');

export function version(): string {
  return (JSON.parse(readFileSync(join(__dirname, '..', 'package.json'), 'utf8')) as { version: string })
    .version;
}
