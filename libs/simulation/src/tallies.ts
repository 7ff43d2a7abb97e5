import { type Fact, FETCH_OUTCOMES, HTTP_OUTCOMES } from '@fleet-twin/events';
import { z } from 'zod';

export const Tallies = z.object({
  fetches: z.record(z.enum(FETCH_OUTCOMES), z.int()).describe('Config fetches by how they ended'),
  http: z.object({
    results: z.record(z.enum(HTTP_OUTCOMES), z.int()).describe('HTTP requests by how they ended'),
    statusCodes: z.record(z.string(), z.int()).describe('Those that ended OK, by status code'),
  }),
  crashes: z.object({ application: z.int(), kernel: z.int() }),
  updates: z.int().describe('Updates that were installed'),
});
export type Tallies = z.infer<typeof Tallies>;

function zeros<Name extends string>(names: readonly Name[]): Record<Name, number> {
  return Object.fromEntries(names.map((name) => [name, 0])) as Record<Name, number>;
}

export function emptyTallies(): Tallies {
  return {
    fetches: zeros(FETCH_OUTCOMES),
    http: { results: zeros(HTTP_OUTCOMES), statusCodes: {} },
    crashes: { application: 0, kernel: 0 },
    updates: 0,
  };
}

export function tally(tallies: Tallies, fact: Fact): void {
  switch (fact.type) {
    case 'config.fetch-ended':
      tallies.fetches[fact.outcome]++;
      break;
    case 'http.ended': {
      const { results, statusCodes } = tallies.http;
      results[fact.result]++;
      if (fact.result === 'OK') statusCodes[fact.statusCode] = (statusCodes[fact.statusCode] ?? 0) + 1;
      break;
    }
    case 'application.crashed':
      tallies.crashes.application++;
      break;
    case 'kernel.crashed':
      tallies.crashes.kernel++;
      break;
    case 'update.installed':
      tallies.updates++;
  }
}
