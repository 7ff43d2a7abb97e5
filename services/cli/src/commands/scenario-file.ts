import { InputError } from '@fleet-twin/events';
import { readTextFile } from '@fleet-twin/importers';
import { checkWithoutModules, SCENARIO_BYTES_MAX, type ScenarioSource } from '@fleet-twin/simulation';
import { createReadStream, existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { fileError } from '../failure';
import { exampleNames, examplePath } from './examples';

/** What the command line changes in a scenario. */
export type ScenarioOptions = Omit<ScenarioSource, 'text' | 'file'>;

export interface ScenarioFile {
  readonly source: ScenarioSource;
  readonly bytes: Uint8Array;
  /** Where the firmware modules that it names are looked for. */
  readonly directory: string;
  /** About how the file was saved. */
  readonly warnings: string[];
  /** About what it says. Undefined if it names firmware that is not built in, and so is not checked yet. */
  readonly doubts: string[] | undefined;
}

/** Reads a file or an example. A wrong scenario is refused here, before the data directory is so much as made. */
export async function openScenario(
  file: string,
  { devices, duration, seed, set, live }: ScenarioOptions,
): Promise<ScenarioFile> {
  const path = scenarioPath(file);
  const bytes = await readScenarioFile(file, path);
  const { text, warnings } = readTextFile(bytes, file);
  const source = { text, file, devices, duration, seed, set, live };
  return { source, bytes, directory: dirname(resolve(path)), warnings, doubts: checkWithoutModules(source) };
}

/** The parameters with which a route takes what the command line changes. */
export function scenarioQuery({ file, devices, duration, seed, set }: Omit<ScenarioSource, 'text'>) {
  return { file, devices, duration, seed, set };
}

/** A file or, if there is none by that name, the packaged example: `outage` or `examples/outage.yaml`. */
function scenarioPath(file: string): string {
  const example = exampleNames().find((name) => [name, `examples/${name}.yaml`].includes(file));
  return example !== undefined && !existsSync(file) ? examplePath(example) : file;
}

async function readScenarioFile(file: string, path: string): Promise<Uint8Array> {
  const bytes = await buffer(createReadStream(path, { end: SCENARIO_BYTES_MAX })).catch((error: unknown) => {
    const near = exampleNames().find((name) => file === `${name}.yaml`);
    throw near && !existsSync(file)
      ? new InputError(`${file}: there is no such file. For the example, write ${near}.`)
      : fileError(file, error);
  });
  if (bytes.length > SCENARIO_BYTES_MAX) throw new InputError(`${file}: is larger than the limit of 1 MiB.`);
  return bytes;
}
