import type { DeviceList } from '@fleet-twin/history';
import { useId, useState } from 'react';
import { useAnswer } from '../../api/answers';
import type { Fleet } from '../../api/fleets';
import { Card } from '../../parts/card';
import { useSettled } from '../../parts/use-settled';
import { Link } from '../../place/link';
import { go } from '../../place/place';
import { amount } from '../../text/numbers';
import { type Change, CHANGES_READ_MAX, inForce } from './changes';

const SUGGESTED_MAX = 10;
const HOLDERS_SHOWN_MAX = 20;

interface Props {
  readonly fleet: Fleet;
  readonly device: string | undefined;
  readonly changes: readonly Change[];
}

export function ScopeChoice({ fleet, device, changes }: Props) {
  const [typed, setTyped] = useState('');
  const search = useSettled(typed);
  const listId = useId();
  const found = useAnswer<DeviceList>(
    ['fleets', fleet.name, 'devices'],
    { search, limit: SUGGESTED_MAX },
    { enabled: search !== '', restMs: Infinity },
  );
  const holders = [...new Set(inForce(changes).flatMap((change) => change.device ?? []))].reverse();
  const shown = new Set([...holders.slice(0, HOLDERS_SHOWN_MAX), ...(device === undefined ? [] : [device])]);
  const others = holders.filter((holder) => !shown.has(holder)).length;
  return (
    <Card
      title="Scope"
      note={
        holders.length > 0
          ? 'The account, or a device with keys of its own.'
          : 'No device has keys of its own.'
      }
      actions={
        <form
          className="row"
          onSubmit={(event) => {
            event.preventDefault();
            go({ device: typed });
            setTyped('');
          }}
        >
          <input
            aria-label="Device"
            placeholder="A device's id"
            required
            list={listId}
            spellCheck={false}
            value={typed}
            onChange={({ target }) => setTyped(target.value)}
          />
          <datalist id={listId}>
            {found.data?.devices.map((each) => (
              <option key={each.device} value={each.device} />
            ))}
          </datalist>
          <button>Show its keys</button>
        </form>
      }
    >
      <nav className="row scopes" aria-label="Scopes">
        {[undefined, ...shown].map((each) => (
          <Link
            key={each ?? ''}
            className="button"
            to={{ device: each }}
            aria-current={each === device || undefined}
          >
            {each === undefined ? 'Account' : <bdi title={each}>{each}</bdi>}
          </Link>
        ))}
        {others > 0 && <span className="soft">and {amount(others)} more</span>}
      </nav>
      {changes.length === CHANGES_READ_MAX && (
        <small className="soft">
          These are from the last {amount(CHANGES_READ_MAX)} changes. Type the id of any other device.
        </small>
      )}
    </Card>
  );
}
