import { CONFIG_STORES } from '@fleet-twin/events';
import type { KeyList } from '@fleet-twin/gateway-service';
import type { ConfigView } from '@fleet-twin/service-kit';
import { useState } from 'react';
import { useAnswer } from '../../api/answers';
import type { Fleet } from '../../api/fleets';
import { Card } from '../../parts/card';
import { Dialog } from '../../parts/dialog';
import { Answered, Warnings } from '../../parts/states';
import { go } from '../../place/place';
import { POLLING } from './changes';
import { type KeyName, toRollout } from './chosen-key';
import { KeyDialog } from './key-dialog';
import { changeKey, pathOf, type Shelf } from './key-requests';
import { Holder, KeyTable, STORE_TITLES } from './key-table';

const PAGE_KEYS = 50;

interface Props {
  readonly fleet: Fleet;
  readonly device: string | undefined;
  readonly chosen: KeyName | undefined;
}

export function StoredKeys({ fleet, device, chosen }: Props) {
  return CONFIG_STORES.toSorted().map((store) => (
    <ShelfCard key={store} shelf={{ fleet: fleet.name, store, device }} chosen={chosen} />
  ));
}

type Edit =
  { readonly kind: 'set'; readonly row?: ConfigView } | { readonly kind: 'delete'; readonly row: ConfigView };

function ShelfCard({ shelf, chosen }: { shelf: Shelf; chosen: KeyName | undefined }) {
  const { store, device } = shelf;
  const noun = store.toLowerCase();
  const [after, setAfter] = useState<string>();
  const [edit, setEdit] = useState<Edit>();
  const [done, setDone] = useState<{ text: string; warnings?: string[] | undefined }>();
  const asked = useAnswer<KeyList>(pathOf(shelf), { device, after, limit: PAGE_KEYS }, POLLING);

  const change = async (key: string, value?: BodyInit) => {
    const view = await changeKey(shelf, key, value);
    const text =
      value === undefined ? `Deleted “${key}”.` : `Set “${key}”. It is at version ${view.version}.`;
    setDone({ text, warnings: view.warnings });
    go(toRollout(view));
  };
  const actions = (row: ConfigView) => (
    <span className="key-actions">
      <button
        className="quiet"
        aria-label={`Change ${row.key}`}
        onClick={() => setEdit({ kind: 'set', row })}
      >
        Change
      </button>
      <button
        className="quiet"
        aria-label={`Delete ${row.key}`}
        onClick={() => setEdit({ kind: 'delete', row })}
      >
        Delete
      </button>
    </span>
  );
  const close = () => setEdit(undefined);

  return (
    <Card
      title={STORE_TITLES[store]}
      className="editable-keys"
      note={
        <>
          Of <Holder device={device} />.{store === 'SECRET' && ' Only devices can read their values.'}
        </>
      }
      actions={<button onClick={() => setEdit({ kind: 'set' })}>Add a {noun}</button>}
    >
      <Answered asked={asked} loading={`Reading the ${noun}s…`}>
        {({ keys, next }) => (
          <>
            {keys.length > 0 ? (
              <KeyTable store={store} keys={keys} chosen={chosen} actions={actions} />
            ) : (
              <p className="soft">There are none. Add one, and devices can fetch it.</p>
            )}
            {(next !== null || after !== undefined) && (
              <div className="row">
                <button disabled={after === undefined} onClick={() => setAfter(undefined)}>
                  First keys
                </button>
                <button disabled={next === null} onClick={() => setAfter(next!)}>
                  Next keys
                </button>
              </div>
            )}
          </>
        )}
      </Answered>
      {done && (
        <p className="notice" role="status">
          {done.text}
        </p>
      )}
      <Warnings warnings={done?.warnings} />
      {edit?.kind === 'set' && (
        <KeyDialog
          shelf={shelf}
          row={edit.row}
          others={asked.data?.keys ?? []}
          onSet={change}
          onClose={close}
        />
      )}
      {edit?.kind === 'delete' && (
        <Dialog
          title={
            <>
              Delete the {noun} “<bdi>{edit.row.key}</bdi>”?
            </>
          }
          action="Delete"
          isDestructive
          onSubmit={() => change(edit.row.key)}
          onClose={close}
        >
          <p>
            It goes from <Holder device={device} />, and a device that asks for it will not find it.{' '}
            {store === 'SECRET' ? 'Its value cannot be brought back.' : 'Its values stay in the history.'}
          </p>
        </Dialog>
      )}
    </Card>
  );
}
