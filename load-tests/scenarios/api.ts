import type { Run } from './load-test.ts';

/** The answer of a route of the run's fleet. An error of the server is thrown. */
export async function ask<Answer>(
  { runner, fleet }: Run,
  method: string,
  route: string,
  body?: string,
): Promise<Answer> {
  const { status, text } = await runner.request(method, `/api/fleets/${fleet}${route}`, body);
  if (status === 200) return JSON.parse(text) as Answer;
  throw new Error(`${method} ${route || fleet} answered ${status}: ${text.slice(0, 300)}`);
}

/** The value of the label `group` that a client's devices have. */
export function groupOf(client: number): string {
  return `client${client}`;
}
