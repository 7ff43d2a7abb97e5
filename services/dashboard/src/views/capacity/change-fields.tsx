import { useId } from 'react';
import type { Check } from './check';
import { EntryList } from './entry-list';
import { amend } from './question';

export function ChangeFields({ set, check }: { set: readonly string[]; check: Check }) {
  const listId = useId();
  const hint = (
    <>
      <code>a=1,2</code> makes two variants, and <code>a=1,b=2</code> one with both changes.
    </>
  );
  return (
    <>
      <EntryList
        legend="Changes"
        noun="change"
        items={set}
        fresh=""
        hint={hint}
        problemOf={(change, index) =>
          change.trim() ? check.refusalOf('set', index) : 'Give a field and its new value.'
        }
        onChange={(items) => amend({ set: items })}
      >
        {({ text, number, validity, onChange }) => (
          <input
            {...validity}
            className="wide change"
            aria-label={`Change ${number}`}
            list={listId}
            value={text}
            placeholder="cloud.config.workers=14"
            onChange={({ target }) => onChange(target.value)}
          />
        )}
      </EntryList>
      <datalist id={listId}>
        {check.numbers.map(({ path, value }) => (
          <option key={path} value={`${path}=`} label={value === null ? undefined : `now ${value}`} />
        ))}
      </datalist>
    </>
  );
}
