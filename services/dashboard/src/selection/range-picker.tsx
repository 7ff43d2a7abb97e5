import type { Fleet } from '../api/fleets';
import { TimeInput } from '../parts/time-input';
import { go } from '../place/place';
import { inWholeSeconds, rangeParams, showLast, useRange, WHOLE, zoomTo } from './range';

const LENGTHS = ['5m', '15m', '1h', '6h', '1d', '7d'];

export function RangePicker({ fleet }: { fleet: Fleet }) {
  const { last, ...exact } = useRange(fleet);
  const { fromUs, toUs } = last === undefined ? exact : inWholeSeconds(exact);
  const lengthUs = toUs - fromUs;
  // An end that passes the other takes it along.
  const setFrom = (timeUs: number) =>
    go(rangeParams({ fromUs: timeUs, toUs: timeUs < toUs ? toUs : timeUs + lengthUs }));
  const setTo = (timeUs: number) =>
    go(rangeParams({ fromUs: timeUs > fromUs ? fromUs : timeUs - lengthUs, toUs: Math.max(1, timeUs) }));
  return (
    <>
      <label className="field">
        <span>Range</span>
        <select value={last ?? ''} onChange={({ target }) => showLast(target.value)}>
          {last === undefined && <option value="">Custom</option>}
          {[...new Set([WHOLE, ...LENGTHS, last ?? WHOLE])].map((length) => (
            <option key={length} value={length}>
              {length === WHOLE ? 'Whole span' : `Last ${length}`}
            </option>
          ))}
        </select>
      </label>
      <button disabled={last === WHOLE} onClick={() => zoomTo(fleet, fromUs - lengthUs, toUs + lengthUs)}>
        Zoom out
      </button>
      <TimeInput label="From" valueUs={fromUs} onChange={setFrom} />
      <TimeInput label="To" valueUs={toUs} onChange={setTo} />
    </>
  );
}
