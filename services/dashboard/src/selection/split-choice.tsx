import { go } from '../place/place';
import { amount } from '../text/numbers';
import { useLabels } from './labels';

interface Props {
  readonly fleet: string;
  readonly name: string;
  /** The key of a label, or '' for none. */
  readonly value: string;
  /** A label with more values than this cannot be chosen. */
  readonly valuesMax?: number;
}

/** Sets the `by` of the URL. */
export function SplitChoice({ fleet, name, value, valuesMax = Infinity }: Props) {
  const labels = useLabels(fleet);
  if (labels.length === 0 && value === '') return null;
  return (
    <label className="field">
      <span>{name}</span>
      <select className="short" value={value} onChange={({ target }) => go({ by: target.value })}>
        <option value="">Nothing</option>
        {value !== '' && !labels.some(({ key }) => key === value) && <option>{value}</option>}
        {labels.map(({ key, distinct }) => (
          <option key={key} value={key} disabled={distinct > valuesMax}>
            {distinct > valuesMax ? `${key} (${amount(distinct)} values: filter by one)` : key}
          </option>
        ))}
      </select>
    </label>
  );
}
