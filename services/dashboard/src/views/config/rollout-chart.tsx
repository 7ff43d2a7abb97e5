import { parseTime, SECOND_US } from '@fleet-twin/events';
import type { Drift } from '@fleet-twin/history';
import { Chart } from '../../charts/chart';
import { go, timeParam } from '../../place/place';
import { type KeyName, toRollout } from './chosen-key';

/** The share of the chart that follows the last read of a rollout that is over. */
const TAIL = 0.1;

interface Props {
  readonly name: KeyName;
  readonly drift: Drift;
  readonly lastUs: number;
  readonly asOfUs: number | undefined;
}

export function RolloutChart({ name, drift, lastUs, asOfUs }: Props) {
  const { course, changedAt, version, current, stale, scope } = drift;
  if (current + stale === 0) return null;
  const steps = course.map(({ at, devices }) => ({ atUs: parseTime(at), devices }));
  // A key outlasts a live run, so it may have been set days before any of these devices booted.
  const changedUs = changedAt === null || drift.rollout.devices === 0 ? Infinity : parseTime(changedAt);
  if (changedUs < (steps[0]?.atUs ?? Infinity)) steps.unshift({ atUs: changedUs, devices: 0 });
  if (steps.length === 0) return null;

  const [fromUs, toUs] = [steps[0]!.atUs, steps.at(-1)!.atUs];
  const endUs = stale > 0 ? lastUs : Math.min(lastUs, toUs + TAIL * (toUs - fromUs));
  const edgesUs = [...steps.map(({ atUs }) => atUs), Math.round(Math.max(endUs, toUs + SECOND_US))];
  const isShared = scope === 'ACCOUNT';
  return (
    <Chart
      title="Devices that had read it"
      note="Pick a moment to see who was behind then."
      axis={{ kind: 'time', edgesUs }}
      series={[
        {
          name: isShared ? `Version ${version} or later` : 'Their latest version',
          colour: 'blue',
          isFilled: true,
          values: steps.map(({ devices }) => devices),
        },
      ]}
      levels={[{ at: current + stale, label: 'All readers' }]}
      marks={asOfUs === undefined ? [] : [{ at: asOfUs, isCurrent: true }]}
      isWhole
      onPick={({ stop }) =>
        go({ ...toRollout(name, isShared ? version : undefined), asOf: timeParam(edgesUs[stop]) })
      }
    />
  );
}
