import { within } from '@fleet-twin/events';
import { readCount, type ScenarioSource } from '@fleet-twin/simulation';
import { z } from 'zod';
import { sum } from '../statistics';
import type { Laboratory } from './laboratory';
import { gridOn, ladderOf, Varied } from './range';
import { bisect } from './search';
import { Series, Tried } from './series';
import { type Prepared, Study, type StudyOptions } from './study';
import { Course } from './summary';

export const Sweep = z.object({
  tipping: z
    .object({
      recovers: z.number().describe('The last value at which the fleet recovers on every seed'),
      fails: z.number().describe('The next, at which on some seed it does not'),
      courses: z.object({ recovers: Course, fails: Course }).describe('On a seed that shows the difference'),
    })
    .nullable()
    .describe('Null if the fleet recovers at every value or at none, or has no fault to recover from'),
  scenario: z.string(),
  vary: Varied,
  seeds: z.array(z.int()),
  trials: z.int(),
  points: z.array(Tried).describe('The values that were tried, in order'),
  warnings: z.array(z.string()),
});
export type Sweep = z.infer<typeof Sweep>;

export interface SweepRequest extends StudyOptions {
  readonly source: ScenarioSource;
  /** PATH=LO..HI. */
  readonly vary: string;
  readonly points?: string | undefined;
}

const POINTS_USUAL = 7;
const POINTS_MAX = 100;
/** The tipping point is narrowed down until the values on each side of it are this near. */
const NEAR_SHARE = 0.1;
const NARROWINGS_EXPECTED = 3;

const recovers = ({ recovery, seeds }: Tried) => recovery?.recovered === seeds;

export async function prepareSweep(request: SweepRequest, laboratory: Laboratory): Promise<Prepared<Sweep>> {
  const { source, points: given } = request;
  const count = given === undefined ? POINTS_USUAL : within('points', () => readCount(given, 2, POINTS_MAX));
  const study = new Study(laboratory, 'sweep', request);
  const series = await Series.of(study, source, request.vary);
  const grid = gridOn(series.ladder, series.varied, count).map((index) => series.ladder[index]!);
  study.expect((grid.length + NARROWINGS_EXPECTED) * study.seeds, series.eventsMax);

  return (watch) =>
    study.conduct(watch, async () => {
      const first = await Promise.all(grid.map((value) => series.at(value, study.seeds)));
      const edge = await tippingPoint(
        series,
        first.filter(({ recovery }) => recovery),
        study.seeds,
      );
      const points = series.all();
      return {
        tipping: edge ? { ...edge, courses: series.contrast(edge.recovers, edge.fails) } : null,
        scenario: source.file,
        vary: series.varied,
        seeds: study.seedList(study.seeds),
        trials: sum(points.map((point) => point.seeds)),
        points,
        warnings: [
          ...new Set(
            (edge ? [edge.fails] : [grid[0]!, grid.at(-1)!]).flatMap((value) => series.doubtsAt(value)),
          ),
        ],
      };
    });
}

/** The first place where the fleet stops recovering, from the low end or, if it fails there, from the high one. */
async function tippingPoint(series: Series, grid: readonly Tried[], seeds: number) {
  const ordered = grid[0] && recovers(grid[0]) ? grid : grid.toReversed();
  const at = ordered.findIndex(
    (point, index) => index > 0 && recovers(ordered[index - 1]!) && !recovers(point),
  );
  if (at < 0) return undefined;
  const [good, bad] = [ordered[at - 1]!.value, ordered[at]!.value];
  const ladder = ladderOf(
    { ...series.varied, from: Math.min(good, bad), to: Math.max(good, bad) },
    NEAR_SHARE,
  );
  const steps = good < bad ? ladder : ladder.reverse();
  const first = await bisect(
    0,
    steps.length - 1,
    async (index) => !recovers(await series.at(steps[index]!, seeds)),
  );
  return { recovers: steps[first - 1]!, fails: steps[first]! };
}
