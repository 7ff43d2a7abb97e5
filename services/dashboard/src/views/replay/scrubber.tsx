import { MILLISECOND_US, SECOND_US } from '@fleet-twin/events';
import { useEffect, useEffectEvent, useState } from 'react';
import { contact } from '../../api/client';
import { useZone } from '../../parts/time';
import { TimeInput } from '../../parts/time-input';
import { go, useParam } from '../../place/place';
import { type Range, stepFor } from '../../selection/range';
import { amount } from '../../text/numbers';

const SPEEDS = [1, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 21_600, 86_400];
/** By default, a replay takes no longer than this. */
const PLAY_US = 30 * SECOND_US;
const TICK_MS = 100;

interface Props {
  readonly range: Range;
  readonly atUs: number;
  readonly onSeek: (timeUs: number) => void;
}

export function Scrubber({ range, atUs, onSeek }: Props) {
  const { fromUs, toUs } = range;
  const zone = useZone();
  const [isPlaying, setPlaying] = useState(false);
  const [wanted, isPlaced] = [Number(useParam('speed')), useParam('at') !== undefined];
  const speed =
    SPEEDS.find((each) => (SPEEDS.includes(wanted) ? each === wanted : each * PLAY_US >= toUs - fromUs)) ??
    SPEEDS.at(-1)!;

  const advance = useEffectEvent((elapsedMs: number) => {
    // Play waits for the server, so that the clock does not run on over a frozen grid.
    if (contact.get() !== 'fine') return;
    const nextUs = Math.min(atUs + Math.round(elapsedMs * speed) * MILLISECOND_US, toUs);
    onSeek(nextUs);
    if (nextUs === toUs) setPlaying(false);
  });
  useEffect(() => {
    if (!isPlaying) return undefined;
    let lastMs = performance.now();
    const timer = setInterval(() => {
      const nowMs = performance.now();
      advance(nowMs - lastMs);
      lastMs = nowMs;
    }, TICK_MS);
    return () => clearInterval(timer);
  }, [isPlaying]);

  const toggle = () => {
    if (isPlaying) onSeek(Math.max(fromUs, atUs - (atUs % SECOND_US)));
    else if (!isPlaced || atUs >= toUs || atUs < fromUs) onSeek(fromUs);
    setPlaying(!isPlaying);
  };
  const stepUs = Math.max(SECOND_US, stepFor(range));
  return (
    <div className="card scrubber" role="group" aria-label="Replay">
      <button className="primary" onClick={toggle}>
        {isPlaying ? 'Pause' : 'Play'}
      </button>
      <label className="field">
        <span>Speed</span>
        <select value={speed} onChange={({ target }) => go({ speed: target.value }, 'replace')}>
          {SPEEDS.map((each) => (
            <option key={each} value={each}>
              {amount(each)}×
            </option>
          ))}
        </select>
      </label>
      <label className="field track">
        <span>{zone.span(fromUs, toUs)}</span>
        <input
          type="range"
          aria-label="Replay time"
          aria-valuetext={zone.full(atUs)}
          max={Math.ceil((toUs - fromUs) / stepUs)}
          value={Math.round((atUs - fromUs) / stepUs)}
          onChange={({ target }) => onSeek(Math.min(fromUs + target.valueAsNumber * stepUs, toUs))}
        />
      </label>
      <TimeInput label="At" valueUs={isPlaying ? atUs - (atUs % SECOND_US) : atUs} onChange={onSeek} />
    </div>
  );
}
