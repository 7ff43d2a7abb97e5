import type { Params } from '../../place/params';
import { go, useParam, useParams } from '../../place/place';

/** What is asked of a scenario, in the words of the command line. An empty text means the default. */
export interface Question {
  readonly mode: 'plan' | 'compare';
  readonly vary: string;
  readonly slo: readonly string[];
  readonly set: readonly string[];
  readonly seeds: string;
  readonly duration: string;
}

/** Takes a question and its answer out of the URL. */
export const UNASKED: Params = Object.fromEntries(
  ['mode', 'vary', 'slo', 'set', 'seeds', 'duration', 'job', 'ran'].map((name) => [name, undefined]),
);

/** The question of the URL, with `preset` for what that leaves out. */
export function useQuestion(preset: Question): Question {
  const [mode, slo, set] = [useParam('mode'), useParams('slo'), useParams('set')];
  return {
    mode: mode === 'plan' || mode === 'compare' ? mode : preset.mode,
    vary: useParam('vary') ?? preset.vary,
    slo: slo.length > 0 ? slo : preset.slo,
    set: set.length > 0 ? set : preset.set,
    seeds: useParam('seeds') ?? preset.seeds,
    duration: useParam('duration') ?? preset.duration,
  };
}

export function amend(changes: Partial<Question>): void {
  go(changes, 'replace');
}

/** The parameters of its mode, which are also the options of its command. */
export function parametersOf({ mode, vary, slo, set, seeds, duration }: Question) {
  return {
    ...(mode === 'plan' ? { vary, slo } : { set }),
    seeds: seeds.trim() || undefined,
    duration: duration.trim() || undefined,
  };
}
