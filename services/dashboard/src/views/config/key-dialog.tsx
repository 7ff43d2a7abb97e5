import type { ConfigView } from '@fleet-twin/service-kit';
import { useRef, useState } from 'react';
import { Dialog } from '../../parts/dialog';
import type { Shelf } from './key-requests';
import { Holder } from './key-table';
import { type SecretEntry, SecretField } from './secret-field';

interface Props {
  readonly shelf: Shelf;
  /** Without it, the key is a new one. */
  readonly row: ConfigView | undefined;
  readonly others: readonly ConfigView[];
  readonly onSet: (key: string, value: BodyInit) => Promise<void>;
  readonly onClose: () => void;
}

export function KeyDialog({ shelf: { store, device }, row, others, onSet, onClose }: Props) {
  const [typed, setTyped] = useState('');
  const [value, setValue] = useState(row?.value ?? '');
  const secret = useRef<SecretEntry>(null);
  const noun = store.toLowerCase();
  const key = row?.key ?? typed.trim();
  const title = row ? (
    <>
      Change the {noun} “<bdi>{key}</bdi>”
    </>
  ) : (
    <>
      Add a {noun} to <Holder device={device} />
    </>
  );
  const submit = () =>
    store === 'SECRET' ? secret.current!.handTo((given) => onSet(key, given)) : onSet(key, value);
  return (
    <Dialog title={title} action="Save" onSubmit={submit} onClose={onClose}>
      {!row && (
        <label className="field">
          <span>Key</span>
          <input
            required
            spellCheck={false}
            autoComplete="off"
            value={typed}
            onChange={({ target }) => setTyped(target.value)}
          />
        </label>
      )}
      {!row && others.some((other) => other.key === key) && (
        <p className="notice warning">There is a {noun} of that name. Saving replaces its value.</p>
      )}
      {store === 'SECRET' ? (
        <SecretField ref={secret} />
      ) : (
        <>
          <label className="field">
            <span>Value</span>
            <textarea
              rows={6}
              spellCheck={false}
              value={value}
              onChange={({ target }) => setValue(target.value)}
            />
          </label>
          <small className="soft">
            It stays in the history, in the clear. Make a password or a key a secret.
          </small>
        </>
      )}
    </Dialog>
  );
}
