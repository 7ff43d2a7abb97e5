import type { IngestReport } from '@fleet-twin/gateway-service';
import { ApiError, ask } from '../../../api/client';
import type { Params } from '../../../place/params';
import { bodyOf, ForTheCommand } from './log-body';

/** What came of one file. A log can have both a report and a problem, as one that is cut short does. */
export interface Outcome {
  readonly file: File;
  readonly report?: IngestReport | undefined;
  readonly problem?: string;
  readonly needsCommand?: boolean;
}

/** It throws only if the server could not look at the file. */
export async function sendLog(
  file: File,
  fleet: string,
  query: Params,
  signal?: AbortSignal,
): Promise<Outcome> {
  const named = (message: string) => message.replace(/^body(?=:)/, () => file.name);
  const withName = (report: IngestReport) => ({ ...report, warnings: report.warnings.map(named) });
  try {
    const sending = { method: 'POST', query, body: await bodyOf(file), signal } as const;
    return { file, report: withName(await ask<IngestReport>(['fleets', fleet, 'events'], sending)) };
  } catch (error) {
    const refusal = error instanceof ApiError ? error : undefined;
    if (signal?.aborted || (refusal && refusal.code !== 'bad-input' && refusal.code !== 'too-large'))
      throw error;
    const answer = refusal?.body && (JSON.parse(await refusal.body.text()) as IngestReport);
    return {
      file,
      report: answer?.reading && withName(answer),
      problem: named((error as Error).message),
      needsCommand: error instanceof ForTheCommand || refusal?.code === 'too-large',
    };
  }
}

export function eventsIn({ report }: Outcome): number {
  return report?.reading?.events ?? 0;
}
