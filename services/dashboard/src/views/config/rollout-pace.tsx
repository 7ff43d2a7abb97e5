import { roughly } from '@fleet-twin/analysis';
import type { Drift } from '@fleet-twin/history';
import { amount, counted } from '../../text/numbers';

interface Props {
  readonly drift: Drift;
  readonly isLive: boolean;
  readonly isVirtual: boolean;
}

/** How long the rollout has taken, or why there is none to time. */
export function RolloutPace({ drift, isLive, isVirtual }: Props) {
  if (drift.current + drift.stale === 0) {
    const why = isLive
      ? 'A device reads only the keys that its firmware asks for.'
      : 'The devices of this fleet did not ask for it, or their log does not say so.';
    return <p>No device has read this key. {why}</p>;
  }
  const { devices, reached, mayFollow, p50Ms, p90Ms, p99Ms, tookMs } = drift.rollout;
  if (isVirtual && drift.version === 1) {
    return (
      <p>
        The scenario began with this version, so the chart shows when each device first read it. A{' '}
        <code>config-change</code> fault would roll out another. An <code>update-rollout</code> changes
        firmware, not keys.
      </p>
    );
  }
  if (devices === 0) {
    return (
      <p>
        The rollout cannot be timed, as none of its readers is known to have been there when the key was set.
        {isLive && ' Change the key to watch one.'}
      </p>
    );
  }
  const marks = Object.entries({ 50: p50Ms, 90: p90Ms, 99: p99Ms }).flatMap(([share, ms]) =>
    ms === null ? [] : `${share}% after ${roughly(ms / 1000)}`,
  );
  return (
    <p>
      {tookMs === null || mayFollow > 0
        ? `It has reached ${amount(reached)} of the ${counted(devices, 'device')} that read this key`
        : `It took ${roughly(tookMs / 1000)} to reach the ${counted(devices, 'device')} that read this key`}
      {mayFollow > 0
        ? `. ${amount(mayFollow)} more with the same firmware have not asked for it yet`
        : marks.length > 0 && `: ${marks.join(', ')}`}
      .
    </p>
  );
}
