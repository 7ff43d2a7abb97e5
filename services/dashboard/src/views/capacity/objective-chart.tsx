import { highestShown, metricAmount, type Plan, shownValue, spansWidely } from '@fleet-twin/analysis';
import { METRICS } from '@fleet-twin/simulation';
import { Chart } from '../../charts/chart';

/** The limit's label stands over its line. */
const ROOM_OVER_LIMIT = 1.2;

/** The metric of an objective against the value that was varied. */
export function ObjectiveChart({ plan, objective }: { plan: Plan; objective: Plan['objectives'][number] }) {
  const { vary, points, answer, doubtful } = plan;
  const { metric, text, limit } = objective;
  const column = (name: 'mean' | 'low' | 'high') =>
    points.map(({ metrics }) => metrics[metric]?.[name] ?? null);
  const [values, low, high] = [column('mean'), column('low'), column('high')];
  const top = highestShown(limit);
  // Where most of the curve would be off the scale, it is better seen whole than near its limit.
  const isCut =
    high.some((value) => value !== null && value > top) &&
    values.filter((value) => value !== null && value <= top).length > 1;
  const roomy = ROOM_OVER_LIMIT * limit;
  const notes = [
    'The mean, and its 95% interval as a band.',
    isCut && values.some((value) => value !== null && value > top) && 'Higher values are off the scale.',
    values.includes(null) && 'A gap is a time that never came.',
  ];
  return (
    <Chart
      title={`${metric} by ${vary.path}`}
      note={notes.filter(Boolean).join(' ')}
      axis={{
        kind: 'number',
        name: vary.path,
        values: points.map(({ value }) => value),
        format: (value) => shownValue(vary, value),
        isWhole: vary.kind === 'integer',
        isLogarithmic: spansWidely(vary, points),
      }}
      series={
        values.some((value) => value !== null) ? [{ name: metric, colour: 'blue', values, low, high }] : []
      }
      empty="At no value that was tried is there a figure to draw. Try another range, or a longer duration."
      format={(value) => metricAmount(value, METRICS[metric])}
      top={isCut ? top : high.every((value) => (value ?? 0) < roomy) ? roomy : undefined}
      levels={[{ at: limit, label: text }]}
      marks={[
        ...(answer === null ? [] : [{ at: answer, label: `answer: ${shownValue(vary, answer)}` }]),
        ...(doubtful ? [{ at: doubtful.from, to: doubtful.to }] : []),
      ]}
      height={260}
    />
  );
}
