import { CONFIG_STORES } from '@fleet-twin/events';
import { Card } from '../../parts/card';
import { type Change, inForce } from './changes';
import type { KeyName } from './chosen-key';
import { Holder, KeyTable, STORE_TITLES } from './key-table';

interface Props {
  readonly device: string | undefined;
  readonly chosen: KeyName | undefined;
  readonly changes: readonly Change[];
}

/** A run in virtual time stores no keys, so they are worked out from its changes. */
export function ScenarioKeys({ device, chosen, changes }: Props) {
  const held = changes.filter((change) =>
    device === undefined
      ? change.scope === 'ACCOUNT'
      : change.scope === 'DEVICE' && (change.device ?? device) === device,
  );
  // A device's own key takes the place of the one that every device has, unless a fault has changed that since.
  const inOrder = held.toSorted((a, b) => a.version - b.version || Number(!!a.device) - Number(!!b.device));
  const keys = inForce(inOrder.map((change) => ({ ...change, device }))).map((change) => ({
    ...change,
    updated: change.at,
  }));
  return CONFIG_STORES.toSorted().map((store) => {
    const rows = keys.filter((each) => each.store === store);
    return (
      <Card
        key={store}
        title={STORE_TITLES[store]}
        note={
          <>
            Of <Holder device={device} />, as the scenario last set them.
          </>
        }
      >
        {rows.length > 0 ? (
          <KeyTable store={store} keys={rows} chosen={chosen} />
        ) : (
          <p className="soft">The scenario has none.</p>
        )}
      </Card>
    );
  });
}
