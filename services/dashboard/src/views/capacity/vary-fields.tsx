import type { Check, Numbers } from './check';
import { Entry } from './entry';
import { GroupedOptions } from './grouped-options';
import { amend } from './question';

const RANGES = {
  integer: '1..100',
  number: '1..10',
  duration: '1s..10m',
  share: '0%..100%',
  rate: '10/s..500/s',
  unknown: '1..10',
};
const TIMES_NOW = 4;

/** A range to start from. */
function rangeFor({ kind, value }: Numbers[number]): string {
  return kind === 'integer' && Number(value) > 0 ? `1..${TIMES_NOW * Number(value)}` : RANGES[kind];
}

export function VaryFields({ vary, check }: { vary: string; check: Check }) {
  const [, path = vary, low = '', high = ''] = /^([^=]*)=(.*)\.\.(.*)$/s.exec(vary) ?? [];
  const numberAt = (wanted: string) => check.numbers.find((each) => each.path === wanted);
  // A point at the start of the upper end would run into the two before it.
  const setRange = (from: string, to: string) =>
    amend({ vary: `${path}=${from}..${to.replace(/^\./, '0.')}` });
  const now = numberAt(path)?.value;
  return (
    <Entry problem={low.trim() && high.trim() ? check.refusalOf('vary') : 'Give both ends of the range.'}>
      {(validity) => (
        <>
          <label className="field wide">
            <span>Field to vary{now && ` (now ${now})`}</span>
            <select
              {...validity}
              value={path}
              onChange={({ target: { value } }) => amend({ vary: `${value}=${rangeFor(numberAt(value)!)}` })}
            >
              <GroupedOptions paths={check.numbers.map((each) => each.path)} chosen={path} />
            </select>
          </label>
          <label className="field short">
            <span>From</span>
            <input {...validity} value={low} onChange={({ target }) => setRange(target.value, high)} />
          </label>
          <label className="field short">
            <span>To</span>
            <input {...validity} value={high} onChange={({ target }) => setRange(low, target.value)} />
          </label>
        </>
      )}
    </Entry>
  );
}
