import { roughly } from '@fleet-twin/analysis';
import { formatTime, MILLISECOND_US, SECOND_US } from '@fleet-twin/events';
import type uPlot from 'uplot';
import { stepsAxis } from '../../charts/axis';
import { CsvButton } from '../../charts/csv-button';
import { Legend } from '../../charts/legend';
import { STATUS_LOOKS } from '../../charts/looks';
import { fontAt } from '../../charts/marks';
import { Plot, type Spot } from '../../charts/plot';
import type { Drawing } from '../../charts/plot-options';
import { Card } from '../../parts/card';
import { StatusName, Swatch } from '../../parts/status';
import { useZone } from '../../parts/time';
import type { Palette } from '../../shell/theme';
import type { Range } from '../../selection/range';
import type { Status } from '../../text/meanings';
import type { Lane, Stretch } from './lanes';

interface Props {
  readonly lanes: readonly Lane[];
  readonly range: Range;
  readonly atUs: number | undefined;
  readonly onSeek: (timeUs: number) => void;
  readonly onZoom: (fromUs: number, toUs: number) => void;
}

const TITLE = 'Lanes';
const STEPS = 150;
const LANE_PX = 36;
const BAR_PX = 15;
const AXES_PX = 48;
const CROWDED_PX = 4;
const TIP_ROWS_MAX = 12;

const isWell = ({ colour }: Stretch) => colour === 'blue';

export function LaneChart({ lanes, range: { fromUs, toUs }, atUs, onSeek, onZoom }: Props) {
  const zone = useZone();
  const everyUs = Math.ceil((toUs - fromUs) / STEPS);
  const axis = stepsAxis(fromUs, everyUs, Math.ceil((toUs - fromUs) / everyUs), toUs);
  const drawing = (): Drawing => ({
    series: [{ show: false }],
    yScale: { range: [0, 1] },
    yAxis: { show: false },
  });
  const tip = ({ stop }: Spot) => {
    const [startUs, endUs] = [axis.edgesUs[stop]!, axis.edgesUs[stop + 1]!];
    const near = lanes.flatMap(({ name, stretches }) =>
      stretches
        .filter((each) => each.fromUs < endUs && each.toUs >= startUs)
        .slice(-3)
        .map((each) => ({ ...each, lane: name })),
    );
    return (
      <>
        <p className="soft">{zone.span(startUs, endUs)}</p>
        {near.slice(0, TIP_ROWS_MAX).map((each, index) => (
          <p key={index} className="named">
            <Swatch colour={each.colour} />
            <bdi>{each.lane === 'Fetches' ? `Fetch ${each.name}` : each.name}</bdi>
            {each.lane !== 'Fetches' && each.toUs > each.fromUs && (
              <b>{roughly((each.toUs - each.fromUs) / SECOND_US)}</b>
            )}
          </p>
        ))}
      </>
    );
  };
  const rows = () => [
    ['lane', 'start', 'end', 'what'],
    ...lanes.flatMap(({ name, stretches }) =>
      stretches.map((each) => [name, formatTime(each.fromUs), formatTime(each.toUs), each.name]),
    ),
  ];
  return (
    <Card
      title={TITLE}
      note="Drag to zoom, or click to see the twin at that moment."
      className="chart"
      actions={<CsvButton title={TITLE} rows={rows} />}
    >
      <Plot
        label={`${TITLE}: ${lanes.map(({ name }) => name).join(', ')}`}
        axis={axis}
        height={AXES_PX + LANE_PX * lanes.length}
        data={[axis.edgesUs.map(() => null)]}
        drawing={drawing}
        drawingKey={TITLE}
        paint={(plot, palette) => paintLanes(plot, lanes, palette)}
        tip={tip}
        marks={atUs === undefined ? [] : [{ at: atUs, isCurrent: true }]}
        onPick={({ x }) => onSeek(x - (x % (everyUs >= SECOND_US ? SECOND_US : MILLISECOND_US)))}
        onZoom={onZoom}
      />
      <Legend axis={axis}>
        {Object.entries(STATUS_LOOKS)
          .filter(([, { colour }]) => lanes[0]!.stretches.some((stretch) => stretch.colour === colour))
          .map(([status]) => (
            <StatusName key={status} status={status as Status} />
          ))}
      </Legend>
    </Card>
  );
}

/** Each lane has its name above it, which leaves a narrow screen its whole width. */
function paintLanes(plot: uPlot, lanes: readonly Lane[], palette: Palette): void {
  const { ctx, bbox } = plot;
  const scale = devicePixelRatio;
  const xOf = (timeUs: number) =>
    Math.max(bbox.left, Math.min(plot.valToPos(timeUs / MILLISECOND_US, 'x', true), bbox.left + bbox.width));
  ctx.save();
  Object.assign(ctx, { font: fontAt(scale), textAlign: 'left', textBaseline: 'bottom' });
  lanes.forEach(({ name, stretches }, row) => {
    const top = bbox.top + ((row + 1) * LANE_PX - BAR_PX - 2) * scale;
    ctx.fillStyle = palette.soft;
    ctx.fillText(name, bbox.left + 2 * scale, top - 2 * scale);
    ctx.fillStyle = palette.tint;
    ctx.fillRect(bbox.left, top, bbox.width, BAR_PX * scale);
    // A brief failure must not be painted over by successes, nor, where they crowd, hide them all.
    const isCrowded = stretches.length * CROWDED_PX * scale > bbox.width && stretches.some(isWell);
    for (const stretch of stretches.toSorted((a, b) => Number(isWell(b)) - Number(isWell(a)))) {
      const [left, width] = [
        Math.round(xOf(stretch.fromUs)),
        Math.round(xOf(stretch.toUs) - xOf(stretch.fromUs)),
      ];
      const share = isCrowded && !isWell(stretch) && width < CROWDED_PX * scale ? 0.5 : 1;
      ctx.fillStyle = palette[stretch.colour];
      ctx.fillRect(left, top, Math.max(width, 2 * scale), share * BAR_PX * scale);
    }
  });
  ctx.restore();
}
