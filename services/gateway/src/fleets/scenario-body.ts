import { readTextFile } from '@fleet-twin/importers';
import type { SimulatorService } from '@fleet-twin/service-kit';
import type { ScenarioSource } from '@fleet-twin/simulation';
import { optional, repeated, replace, withDefault } from '../http/parameters';

export const SCENARIO_OPTIONS = {
  devices: optional("The fleet's size. Groups keep their proportions", String, { type: 'integer' }),
  duration: optional("Instead of the scenario's", String),
  seed: optional("Instead of the scenario's", String, { type: 'integer' }),
  set: repeated('PATH=VALUE, in the place of what the scenario has there', String),
  file: withDefault(optional('What messages call the scenario', String), 'scenario'),
};

/** For a run into a fleet. */
export const RUN_OPTIONS = { ...SCENARIO_OPTIONS, replace };

export const SCENARIO_BODY = {
  description: 'A scenario, as /api/scenario.schema.json describes it',
  required: true,
  content: {
    'application/yaml': { schema: { type: 'string' } },
    'application/json': { schema: { type: 'object' } },
  },
};

/** The scenario is not checked yet. */
export function scenarioIn(
  body: Uint8Array | undefined,
  { file, devices, duration, seed, set, live }: Omit<ScenarioSource, 'text'>,
): { source: ScenarioSource; warnings: string[] } {
  const { text, warnings } = readTextFile(body ?? new Uint8Array(), file);
  return { source: { text, file, devices, duration, seed, set, live }, warnings };
}

/** Throws an InputError that lists the scenario's mistakes. */
export async function readScenarioBody(
  body: Uint8Array | undefined,
  options: Omit<ScenarioSource, 'text'>,
  simulator: SimulatorService,
): Promise<{ source: ScenarioSource; warnings: string[] }> {
  const { source, warnings } = scenarioIn(body, options);
  return { source, warnings: [...warnings, ...(await simulator.check(source))] };
}
