import type { Fleet } from '../../api/fleets';
import { useTrend } from '../../api/trends';
import { bucketsAxis } from '../../charts/axis';
import { Chart } from '../../charts/chart';
import { STATUS_LOOKS } from '../../charts/looks';
import { Answered } from '../../parts/states';
import { type Range, zoomTo } from '../../selection/range';

interface Props {
  readonly fleet: Fleet;
  readonly range: Range;
  readonly atUs: number;
  readonly onSeek: (timeUs: number) => void;
}

/** Where there is no incident, this shows where to look. */
export function StatusChart({ fleet, range, atUs, onSeek }: Props) {
  return (
    <Answered asked={useTrend(fleet, 'status')} loading="Reading the statuses…">
      {({ every, buckets }) => {
        const axis = bucketsAxis(every, buckets, range.toUs);
        return (
          <Chart
            title="Status"
            note="Devices. Drag to zoom, or click to go to a moment."
            axis={axis}
            shape="stack"
            height={320}
            series={Object.entries(STATUS_LOOKS)
              .map(([name, look]) => ({ name, ...look, values: buckets.map(({ values }) => values[name]!) }))
              .filter(({ values }) => values.some(Boolean))}
            marks={[{ at: atUs, isCurrent: true }]}
            onPick={({ stop }) => onSeek(axis.edgesUs[stop]!)}
            onZoom={(fromUs, toUs) => zoomTo(fleet, fromUs, toUs)}
          />
        );
      }}
    </Answered>
  );
}
