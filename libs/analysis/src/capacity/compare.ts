import { InputError } from '@fleet-twin/events';
import type { ScenarioSource, TrialResult } from '@fleet-twin/simulation';
import { z } from 'zod';
import { estimateOf } from './estimate';
import type { Laboratory } from './laboratory';
import { type Prepared, Study, type StudyOptions, type Variant } from './study';
import { Course, courseOf, doubtsAbout, Estimates, metricsIn, summarise, Summary } from './summary';
import { tooManyVariants, VARIANTS_MAX, variantsIn } from './variants';

const Compared = Summary.extend({
  name: z.string(),
  scenario: z.string(),
  set: z.array(z.string()).describe('Its own changes, as PATH=VALUE'),
  devices: z.int(),
  differences: Estimates.describe(
    'From the first variant, seed by seed. A metric that never came on some seed has none',
  ),
  course: Course.describe('On the first seed'),
});

export const Comparison = z.object({
  variants: z.array(Compared).describe('The first is the first scenario as it stands'),
  seeds: z.array(z.int()),
  trials: z.int(),
  warnings: z.array(z.string()),
});
export type Comparison = z.infer<typeof Comparison>;

export interface ComparisonRequest extends StudyOptions {
  readonly sources: readonly ScenarioSource[];
  /** Each adds variants of every scenario. */
  readonly set: readonly string[];
}

/** Runs on one seed share much of their chance, so their difference is known better than either. */
function differences(
  results: readonly TrialResult[],
  first: readonly TrialResult[],
): z.infer<typeof Estimates> {
  const all = [...results, ...first];
  const finite = metricsIn(all).filter((metric) => all.every(({ metrics }) => metrics[metric] !== null));
  return Object.fromEntries(
    finite.map((metric) => [
      metric,
      estimateOf(results.map(({ metrics }, seed) => metrics[metric]! - first[seed]!.metrics[metric]!)),
    ]),
  );
}

export async function prepareComparison(
  request: ComparisonRequest,
  laboratory: Laboratory,
): Promise<Prepared<Comparison>> {
  const { sources } = request;
  const changes = [[], ...request.set.flatMap(variantsIn)];
  const count = sources.length * changes.length;
  if (count > VARIANTS_MAX) throw tooManyVariants();
  if (count < 2)
    throw new InputError(
      'There is nothing to compare. Give a second scenario, or a change such as --set cloud.config.workers=14.',
    );
  const study = new Study(laboratory, 'comparison', request);
  const entries: { name: string; set: string[]; variant: Variant }[] = [];
  for (const source of sources) {
    for (const set of changes) {
      const name = [...(sources.length > 1 || set.length === 0 ? [source.file] : []), ...set].join(' ');
      entries.push({ name, set, variant: await study.variant(source, ...set) });
    }
  }
  study.expect(count * study.seeds, Math.max(...entries.map(({ variant }) => variant.outline.events)));

  return (watch) =>
    study.conduct(watch, async () => {
      const results = await Promise.all(entries.map(({ variant }) => study.trials(variant, study.seeds)));
      const figuresOf = (index: number) => JSON.stringify(results[index]!.map(({ metrics }) => metrics));
      const warnings = entries.flatMap(({ name, variant }, index) => [
        ...variant.outline.warnings,
        ...doubtsAbout(variant, results[index]!).map((doubt) => `${name}: ${doubt}`),
        ...(index > 0 && figuresOf(index) === figuresOf(0)
          ? [`${name}: every figure is that of ${entries[0]!.name}, so this changes nothing.`]
          : []),
      ]);
      return {
        variants: entries.map(({ name, set, variant }, index) => ({
          name,
          scenario: variant.source.file,
          set,
          devices: variant.outline.devices,
          ...summarise(variant, results[index]!),
          differences: index === 0 ? {} : differences(results[index]!, results[0]!),
          course: courseOf(variant, results[index]![0]!),
        })),
        seeds: study.seedList(study.seeds),
        trials: count * study.seeds,
        warnings: [...new Set(warnings)],
      };
    });
}
