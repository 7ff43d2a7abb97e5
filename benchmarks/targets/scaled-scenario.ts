import { readScenario } from '@fleet-twin/simulation';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** A scenario of the benchmarks, with a share of its devices. */
export function scaledScenario(name: string, scale: number) {
  const file = join(__dirname, '..', name);
  const source = { file, text: readFileSync(file, 'utf8') };
  const devices = readScenario(source).scenario.groups.reduce((sum, group) => sum + group.devices, 0);
  return { ...source, devices: String(Math.ceil(devices * scale)) };
}
