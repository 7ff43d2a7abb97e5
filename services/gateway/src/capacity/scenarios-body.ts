import { InputError, isRecord } from '@fleet-twin/events';
import type { ScenarioSource } from '@fleet-twin/simulation';
import { z } from 'zod';
import { SCENARIO_BODY, scenarioIn } from '../fleets/scenario-body';
import { openApiSchema } from '../http/operation';

const Several = z.strictObject({
  scenarios: z
    .array(z.strictObject({ file: z.string().describe('What results call it'), text: z.string() }))
    .min(1),
});

export const SCENARIOS_BODY = {
  ...SCENARIO_BODY,
  description: `${SCENARIO_BODY.description}, or several as texts under "scenarios"`,
  content: {
    ...SCENARIO_BODY.content,
    'application/json': { schema: { anyOf: [openApiSchema(Several), { type: 'object' }] } },
  },
};

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export function scenariosIn(
  body: Uint8Array | undefined,
  options: Omit<ScenarioSource, 'text'>,
): { sources: ScenarioSource[]; warnings: string[] } {
  const { source, warnings } = scenarioIn(body, options);
  const json = parsed(source.text);
  if (!isRecord(json) || !('scenarios' in json)) return { sources: [source], warnings };
  const several = Several.safeParse(json).data;
  if (!several)
    throw new InputError(
      'scenarios: must be the only key, with a list of { "file": NAME, "text": SCENARIO }.',
    );
  return { sources: several.scenarios.map((each) => ({ ...source, ...each })), warnings };
}
