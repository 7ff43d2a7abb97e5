import { InputError, isRecord, within } from '@fleet-twin/events';
import { faultSpans, type Span } from '../faults/spans';
import { applyChanges } from '../scenario/changes';
import { deviceCount, estimatedEvents } from '../scenario/cross-checks';
import { ScenarioDocument } from '../scenario/document';
import { Field, findFields, type NumberKind, numbersUnder } from '../scenario/fields';
import type { FirmwareLoader } from '../scenario/programs';
import { readScenario, type ScenarioSource } from '../scenario/read-scenario';

/** What has to be known of a scenario to plan trials of it. */
export interface Outline {
  readonly seed: number;
  readonly devices: number;
  readonly durationUs: number;
  readonly rampUpUs: number;
  /** An estimate, without retries. */
  readonly events: number;
  readonly faults: readonly Span[];
  readonly hasGateway: boolean;
  readonly warnings: readonly string[];
}

export function outlineOf(source: ScenarioSource, load?: FirmwareLoader): Outline {
  const { scenario, warnings } = readScenario(source, load);
  return {
    seed: scenario.seed,
    devices: deviceCount(scenario),
    durationUs: scenario.duration,
    rampUpUs: scenario.rampUp,
    events: Math.round(estimatedEvents(scenario)),
    faults: faultSpans(scenario),
    hasGateway: scenario.cloud.gateway !== undefined,
    warnings,
  };
}

/** What kind of number a path names. Throws an InputError that lists the paths of numbers. */
export function numberAt({ text, file, set = [] }: ScenarioSource, path: string): NumberKind | 'unknown' {
  if (path === 'devices') return 'integer';
  if (path === 'seed')
    throw new InputError('seed: is not a thing to size. Each value is tried on several seeds already.');
  const { data } = applyChanges(new ScenarioDocument(text, file).data, set, {});
  return within('vary', () => findFields(Field.root(isRecord(data) ? data : {}), path, true))[0]!.kind!;
}

const ITEMS_OFFERED_MAX = 20;

/** The numbers of a scenario that has been read, each with its value in the file or by default. */
export function numbersIn({
  text,
  file,
}: ScenarioSource): { path: string; kind: NumberKind | 'unknown'; value: string | null }[] {
  const root = Field.root(new ScenarioDocument(text, file).data);
  return numbersUnder(root, ITEMS_OFFERED_MAX).map(({ path, kind, value }) => ({
    path,
    kind: kind!,
    value: typeof value === 'string' || typeof value === 'number' ? String(value) : null,
  }));
}
