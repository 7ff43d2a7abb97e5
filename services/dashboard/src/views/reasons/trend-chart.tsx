import type { Cautioned } from '@fleet-twin/gateway-service';
import type { Trend } from '@fleet-twin/history';
import type { Fleet } from '../../api/fleets';
import { useTrend } from '../../api/trends';
import { bucketsAxis, stopAt } from '../../charts/axis';
import { Chart } from '../../charts/chart';
import { Answered, Warnings } from '../../parts/states';
import { go, timeParam, useParam, useTimeParam } from '../../place/place';
import { useLabels } from '../../selection/labels';
import { useRange, zoomTo } from '../../selection/range';
import type { Kind } from './kinds';
import { PointDevices } from './point-devices';
import { seriesByGroup, seriesByState, statesByInterest, type TrendSeries } from './trend-series';

interface Props {
  readonly fleet: Fleet;
  readonly kind: Kind;
  /** The key of a label, or ''. */
  readonly groupBy: string;
}

/** In the URL, `reason=NAME` is what a split chart shows, and `pick`, `point`, `name` and `group` are the point picked. */
export function TrendChart({ fleet, kind, groupBy }: Props) {
  const range = useRange(fleet);
  const [wanted, pick, pointUs] = [useParam(kind.by), useParam('pick'), useTimeParam('point')];
  const allValues = useLabels(fleet.name).find(({ key }) => key === groupBy)?.values ?? [];
  const asked = useTrend(fleet, kind.by, groupBy);

  const chartOf = (trend: Trend & Cautioned) => {
    const axis = bucketsAxis(trend.every, trend.buckets, range.toUs);
    const states = statesByInterest(trend, kind);
    const state = states.find((name) => name === wanted) ?? states[0];
    const split =
      groupBy && state !== undefined && trend.buckets[0]!.groups
        ? seriesByGroup(trend, state, groupBy, allValues)
        : undefined;
    const series = split?.series ?? seriesByState(trend, kind);
    const isPicked =
      pick === kind.by &&
      pointUs !== undefined &&
      pointUs >= axis.edgesUs[0]! &&
      pointUs < axis.edgesUs.at(-1)!;
    const stop = isPicked ? stopAt(axis, pointUs) : undefined;
    const point =
      stop === undefined ? undefined : { fromUs: axis.edgesUs[stop]!, toUs: axis.edgesUs[stop + 1]! };
    const measure = `${kind.isHeld ? 'Mean number of devices' : 'Count'} in each ${trend.every}`;
    const some =
      split && split.groups > series.length
        ? `, for the ${series.length} of ${split.groups} values of ${groupBy} that move most`
        : '';
    return (
      <>
        {kind.by === 'reason' && <Warnings warnings={trend.warnings} />}
        <Chart
          title={kind.title}
          note={`${measure}${some}. Drag to zoom, or click for the devices.`}
          axis={axis}
          series={series}
          shape={split ? 'lines' : kind.shape}
          isWhole={!kind.isHeld}
          height={190}
          empty={kind.empty}
          marks={point && [{ at: point.fromUs, to: point.toUs, isCurrent: true }]}
          onZoom={(fromUs, toUs) => zoomTo(fleet, fromUs, toUs)}
          onPick={(spot, picked: TrendSeries | undefined) =>
            go(
              {
                pick: kind.by,
                point: timeParam(axis.edgesUs[spot.stop]),
                name: picked?.state,
                group: picked?.group,
              },
              'replace',
            )
          }
          actions={
            split && (
              <select
                aria-label={`${kind.title}: which to split`}
                value={state}
                onChange={({ target }) => go({ [kind.by]: target.value }, 'replace')}
              >
                {states.map((name) => (
                  <option key={name} value={name}>
                    {name}
                  </option>
                ))}
              </select>
            )
          }
        >
          {point && (
            <PointDevices
              fleet={fleet.name}
              kind={kind}
              point={point}
              groupBy={groupBy}
              choices={(
                split?.series ??
                states.map((name) => ({
                  name,
                  state: name,
                  values: trend.buckets.map(({ values }) => values[name]!),
                }))
              )
                .map(({ values, ...choice }) => ({
                  ...choice,
                  state: choice.state!,
                  value: values[stop!] ?? 0,
                }))
                .filter(({ value }) => value > 0)
                .sort((a, b) => b.value - a.value)}
            />
          )}
        </Chart>
      </>
    );
  };
  return (
    <Answered asked={asked} loading={`Reading the ${kind.title.toLowerCase()}…`}>
      {chartOf}
    </Answered>
  );
}
