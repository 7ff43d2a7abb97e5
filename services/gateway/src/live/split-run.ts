import { MILLISECOND_US } from '@fleet-twin/events';
import type { LiveStart, Progress, RunEnd, SimulatorService, Work } from '@fleet-twin/service-kit';
import { type LiveReport, mergeReports } from '@fleet-twin/simulation';

/** Runs a live fleet as several parts, each on a thread of the least busy simulator. They start and end together. */
export async function runSplit(
  simulator: SimulatorService,
  start: LiveStart,
  count: number,
  work: Work,
): Promise<RunEnd> {
  const ending = new AbortController();
  const signal = AbortSignal.any([work.signal, ending.signal]);
  const progress = new Map<number, Progress>();
  const warnings: string[] = [];
  const failures: unknown[] = [];
  let [ready, started] = [0, 0];
  const fail = (error: unknown) => {
    failures.push(error);
    ending.abort();
  };
  const onReady = () => {
    if (++ready === count) simulator.begin(start.fleetId, Date.now() * MILLISECOND_US).catch(fail);
  };
  const onStart = (more: string[]) => {
    warnings.push(...more);
    if (++started === count) start.onStart(warnings);
  };
  const runPart = async (index: number) => {
    const onProgress = (own: Progress) => work.onProgress(sumOf([...progress.set(index, own).values()]));
    const end = await simulator.runLive(
      { ...start, part: { index, count, onReady }, onStart },
      { ...work, signal, onProgress },
    );
    const report = end.report as LiveReport;
    // Its simulator is stopping.
    if (report.end !== report.live.until) ending.abort();
    return report;
  };
  const reports = await Promise.all(Array.from({ length: count }, (_, index) => runPart(index).catch(fail)));
  if (failures.length > 0) throw failures[0];
  return { report: mergeReports(reports as LiveReport[]), finished: true, changes: [] };
}

function sumOf(parts: readonly Progress[]): Progress {
  return {
    share: Math.min(...parts.map(({ share }) => share)),
    events: parts.reduce((sum, { events }) => sum + events, 0),
    behindMs: Math.max(...parts.map(({ behindMs = 0 }) => behindMs)),
  };
}
