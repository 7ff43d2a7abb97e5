import { type ReactNode, useState } from 'react';
import { Card } from '../parts/card';
import { Empty } from '../parts/states';
import { Swatch } from '../parts/status';
import { useZone } from '../parts/time';
import type { Palette } from '../shell/theme';
import { amount, compact } from '../text/numbers';
import { type Axis, nameOfStop, stopsIn } from './axis';
import { tableOf } from './csv';
import { CsvButton } from './csv-button';
import { Legend } from './legend';
import { drawLevels, type Level } from './marks';
import { type Gestures, Plot, type Spot } from './plot';
import { WHOLE_STEPS } from './plot-options';
import { rowsOf, type Series, seriesAt, type Shape, strokesOf } from './series';

export interface ChartProps extends Omit<Gestures, 'onPick'> {
  readonly title: string;
  /** What the values are, with their unit. */
  readonly note?: ReactNode;
  readonly axis: Axis;
  readonly series: readonly Series[];
  readonly shape?: Shape;
  /** For the axis and the tip. By default, a plain number. */
  readonly format?: (value: number) => string;
  /** The top of the vertical axis, in the place of the largest value. */
  readonly top?: number;
  /** Ticks of the vertical axis fall only on whole numbers. */
  readonly isWhole?: boolean;
  readonly levels?: readonly Level[];
  readonly height?: number;
  /** Stands in the place of a chart that has no series. */
  readonly empty?: ReactNode;
  readonly onPick?: (spot: Spot, series: Series | undefined) => void;
  /** Controls that go beside the title. */
  readonly actions?: ReactNode;
  /** Goes under the chart. */
  readonly children?: ReactNode;
}

const TIP_ROWS_MAX = 12;

/** A card with a chart, a legend that hides and shows its series, and its data as CSV. */
export function Chart(props: ChartProps) {
  const { title, note, axis, series, shape = 'lines', format, top, isWhole, levels = [], onPick } = props;
  const zone = useZone();
  const [hidden, setHidden] = useState<readonly string[]>([]);
  if (series.length === 0 || stopsIn(axis) < 1) {
    return (
      <Card title={title} note={props.empty ? undefined : note} className="chart">
        <Empty>{props.empty ?? 'There is nothing in this range. Widen it, or remove a filter.'}</Empty>
      </Card>
    );
  }
  const visible = series.filter(({ name }) => !hidden.includes(name));
  const shown = visible.length > 0 ? visible : series;
  const least = Math.max(0, ...levels.map(({ at }) => at));
  const drawing = (palette: Palette) => ({
    ...strokesOf(shown, shape, axis, palette),
    yScale: {
      range: (_plot: unknown, min: number | null, max: number | null): [number, number] => [
        Math.min(0, min ?? 0),
        top ?? (1.05 * Math.max(max ?? 0, least) || 1),
      ],
    },
    yAxis: {
      values: (_plot: unknown, ticks: number[]) => ticks.map(format ?? compact),
      ...(isWhole && { incrs: WHOLE_STEPS }),
    },
  });
  const looks = shown.map(({ colour, isDashed, isFilled, low }) => [
    colour,
    isDashed,
    isFilled,
    Boolean(low),
  ]);
  const toggle = (name: string) =>
    setHidden(hidden.includes(name) ? hidden.filter((other) => other !== name) : [...hidden, name]);

  const tip = ({ stop }: Spot) => {
    const text = (value: number | null | undefined) =>
      typeof value === 'number' ? (format ?? amount)(value) : 'none';
    const held = shown.filter(({ values }) => shown.length <= 4 || values[stop]);
    return (
      <>
        <p className="soft">{nameOfStop(axis, stop, zone)}</p>
        {held.slice(0, TIP_ROWS_MAX).map((each) => (
          <p key={each.name} className="named">
            <Swatch {...each} />
            <bdi>{each.name}</bdi> <b>{text(each.values[stop])}</b>
            {typeof each.low?.[stop] === 'number' &&
              ` (${text(each.low[stop])} to ${text(each.high?.[stop])})`}
          </p>
        ))}
      </>
    );
  };

  return (
    <Card
      title={title}
      note={note}
      className="chart"
      actions={
        <>
          {props.actions}
          <CsvButton title={title} rows={() => tableOf(axis, series)} />
        </>
      }
    >
      <Plot
        label={title}
        axis={axis}
        height={props.height ?? 210}
        data={rowsOf(shown, shape, axis)}
        drawing={drawing}
        drawingKey={JSON.stringify([
          title,
          shape,
          looks,
          top,
          least,
          axis.kind === 'number' && [axis.name, axis.isLogarithmic],
        ])}
        paint={(plot, palette) => drawLevels(plot, levels, palette)}
        tip={tip}
        marks={props.marks}
        onZoom={props.onZoom}
        onPick={onPick && ((spot) => onPick(spot, seriesAt(shown, shape, spot.stop, spot.y)))}
      />
      <Legend axis={axis}>
        {series.map((each) => (
          <button
            key={each.name}
            type="button"
            aria-pressed={shown.includes(each)}
            onClick={() => toggle(each.name)}
          >
            <Swatch {...each} />
            <bdi>{each.name}</bdi>
          </button>
        ))}
      </Legend>
      {props.children}
    </Card>
  );
}
