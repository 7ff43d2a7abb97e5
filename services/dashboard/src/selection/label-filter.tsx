import { type KeyboardEvent, type SubmitEvent, useId, useState } from 'react';
import type { Params } from '../place/params';
import { go, useParams } from '../place/place';
import { useLabels } from './labels';

/** The URL's filters by label, and a way to add one. `outdated` are the changes that must come with another filter. */
export function LabelFilter({ fleet, outdated }: { fleet: string; outdated?: Params }) {
  const filters = useParams('label');
  const labels = useLabels(fleet);
  /** A key that has more values than the list offers. */
  const [typedKey, setTypedKey] = useState<string>();
  const listId = useId();
  const add = (filter: string) => {
    const key = filter.slice(0, filter.indexOf('=') + 1);
    setTypedKey(undefined);
    go({ ...outdated, label: [...filters.filter((other) => !other.startsWith(key)), filter] });
  };
  const addTyped = (event: SubmitEvent<HTMLFormElement>) => {
    event.preventDefault();
    add(`${typedKey}=${new FormData(event.currentTarget).get('value') as string}`);
  };
  return (
    <>
      {labels.length > 0 && (
        <label className="field">
          <span>Filter</span>
          <select
            className="short"
            value=""
            onKeyDown={openOnArrow}
            onChange={({ target: { value } }) => (value.includes('=') ? add(value) : setTypedKey(value))}
          >
            <option value="">Add a label…</option>
            {labels.map(({ key, values, distinct }) => (
              <optgroup key={key} label={key}>
                {distinct > values.length && <option value={key}>Type a value of {key}…</option>}
                {values.map((value) => (
                  <option key={value} value={`${key}=${value}`}>
                    {value}
                  </option>
                ))}
              </optgroup>
            ))}
          </select>
        </label>
      )}
      {typedKey && (
        <form className="toolbar" onSubmit={addTyped}>
          <label className="field">
            <span>{typedKey}</span>
            <input name="value" list={listId} autoFocus />
          </label>
          <datalist id={listId}>
            {labels
              .find(({ key }) => key === typedKey)
              ?.values.map((value) => (
                <option key={value} value={value} />
              ))}
          </datalist>
          <button>Add</button>
        </form>
      )}
      {filters.map((filter) => (
        <button
          key={filter}
          className="filter"
          aria-label={`${filter}: remove this filter`}
          onClick={() => go({ ...outdated, label: filters.filter((other) => other !== filter) })}
        >
          <bdi>{filter}</bdi> <span aria-hidden>×</span>
        </button>
      ))}
    </>
  );
}

/** On a closed list an arrow would choose the first value, and so apply it. */
function openOnArrow(event: KeyboardEvent<HTMLSelectElement>): void {
  const list = event.currentTarget;
  if (!event.key.startsWith('Arrow') || typeof list.showPicker !== 'function') return;
  event.preventDefault();
  list.showPicker();
}
