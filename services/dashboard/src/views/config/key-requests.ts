import type { Cautioned } from '@fleet-twin/gateway-service';
import type { ConfigView } from '@fleet-twin/service-kit';
import { renew } from '../../api/answers';
import { ask, type Path } from '../../api/client';
import type { KeyName } from './chosen-key';

/** Where keys are kept: one store, of the account or of one device. */
export interface Shelf {
  readonly fleet: string;
  readonly store: KeyName['store'];
  readonly device: string | undefined;
}

export function pathOf({ fleet, store }: Shelf): Path {
  return ['fleets', fleet, store === 'SECRET' ? 'secrets' : 'configs'];
}

/** Sets a key or, without a value, deletes it. The key goes in the query, where any text is safe. */
export async function changeKey(
  shelf: Shelf,
  key: string,
  value?: BodyInit,
): Promise<ConfigView & Partial<Cautioned>> {
  const method = value === undefined ? 'DELETE' : 'PUT';
  const view = await ask<ConfigView>([...pathOf(shelf), '-'], {
    method,
    query: { key, device: shelf.device },
    body: value,
  });
  void renew(['fleets', shelf.fleet]);
  return view;
}
