import { type CourseLine, coursesOf, type NamedCourse } from '@fleet-twin/analysis';
import { Chart } from '../../charts/chart';
import { lookAt } from '../../charts/looks';
import { amount } from '../../text/numbers';

/** Ticks fall on round numbers of the axis's unit, so a long run needs a large one. */
const UNITS = [
  { name: 'Hours', seconds: 3600 },
  { name: 'Minutes', seconds: 60 },
  { name: 'Seconds', seconds: 1 },
];
const UNITS_MIN = 5;

const startsOf = ({ fromSeconds, everySeconds, values }: CourseLine) =>
  values.map((_, step) => fromSeconds + step * everySeconds);

/** Variants of different lengths have different steps, and a chart has one axis. */
function valueAt({ fromSeconds, everySeconds, values }: CourseLine, seconds: number): number | null {
  return values[Math.floor((seconds - fromSeconds) / everySeconds + 1e-6)] ?? null;
}

export function CourseCharts({ title, runs }: { title: string; runs: readonly NamedCourse[] }) {
  const { charts, faults, note } = coursesOf(runs);
  if (charts.length === 0) return null;
  return (
    <>
      <div className="part-head">
        <h2>{title}</h2>
        <small className="soft">{note}</small>
      </div>
      {charts.map(({ title, isCount, lines }) => {
        const times = [...new Set(lines.flatMap(startsOf))].sort((a, b) => a - b);
        const unit = UNITS.find(({ seconds }) => times.at(-1)! >= UNITS_MIN * seconds) ?? UNITS.at(-1)!;
        const along = (seconds: number) => Number((seconds / unit.seconds).toFixed(6));
        return (
          <Chart
            key={title}
            title={title}
            axis={{
              kind: 'number',
              name: `${unit.name} since the start`,
              values: times.map(along),
              format: amount,
            }}
            series={lines.map((line, index) => ({
              ...lookAt(index),
              name: line.name,
              values: times.map((at) => valueAt(line, at)),
            }))}
            isWhole={isCount}
            marks={faults.map(({ fromSeconds, toSeconds }) => ({
              at: along(fromSeconds),
              to: along(toSeconds),
              label: 'fault',
            }))}
          />
        );
      })}
    </>
  );
}
