import { ascending } from '../statistics';
import type { Steps } from '../steps';
import { lapsesOf, SIGNALS } from '../traces/lapses';
import { lengthUs } from '../traces/trace';
import type { Traces } from '../traces/tracer';
import { describe, type Finding } from './describe';
import { ranked } from './names';
import { Scopes } from './scopes';
import { clustersOf } from './signals';

/** A fleet's incidents, worst first. */
export function* findIncidents(fleet: Traces): Steps<{ findings: Finding[]; sleepers: number }> {
  const { bySignal, silenceShowsUs, sleepers } = yield* lapsesOf(fleet);
  const scopes = new Scopes(fleet.traces);
  yield;
  const findings: Finding[] = [];
  for (const signal of SIGNALS) {
    const toUs = Math.min(fleet.toUs, fleet.lastUs - (signal === 'silence' ? silenceShowsUs : 0));
    const clusters = yield* clustersOf(signal, bySignal[signal], scopes, { ...fleet, toUs });
    const claimed = new Set(clusters.flatMap(({ lapses }) => lapses));
    const usual = bySignal[signal].filter((lapse) => !claimed.has(lapse));
    const usualLengthsUs = ascending(usual.map((lapse) => lengthUs(lapse, fleet.lastUs)));
    for (const cluster of clusters) {
      yield;
      findings.push(describe(signal, cluster, usualLengthsUs, scopes, fleet));
    }
    yield;
  }
  return { findings: ranked(findings), sleepers };
}
