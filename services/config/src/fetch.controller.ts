import {
  Answers,
  FETCH_CONFIGS,
  type FetchGroup,
  type FetchReply,
  type FetchRequest,
  type ServedItem,
} from '@fleet-twin/service-kit';
import { Controller, Inject } from '@nestjs/common';
import { Entries, type Found } from './entries';
import { type EntryPlace, idOf } from './records';

/** Answers live devices. A request has no way to name a device other than the one that sent it. */
@Controller()
export class FetchController {
  constructor(@Inject(Entries) private readonly entries: Entries) {}

  @Answers(FETCH_CONFIGS)
  async fetch({ accountId, fetches }: FetchRequest): Promise<FetchReply> {
    // Most devices ask for the same keys of the account, which are read once.
    const places = new Map<string, EntryPlace>();
    const idsFor = (device: string, keys: FetchGroup['keys']) =>
      keys.map(({ scope, store, key }) => {
        const place = { accountId, store, key, holder: scope === 'DEVICE' ? device : undefined };
        const id = idOf(place);
        places.set(id, place);
        return id;
      });
    const asked = fetches.map(({ devices, keys }) => {
      const differ = keys.some(({ scope }) => scope === 'DEVICE');
      return (differ ? devices : devices.slice(0, 1)).map((device) => idsFor(device, keys));
    });
    const found = await this.entries.find([...places.values()]);
    const items = new Map([...places.keys()].map((id, index) => [id, itemOf(found[index])]));
    return asked.map((group) => group.map((ids) => ids.map((id) => items.get(id)!)));
  }
}

function itemOf(found: Found | undefined): ServedItem {
  if (!found) return {};
  const { version, value } = found.entry;
  if (found.place.store === 'CONFIG' || value === undefined) return { version, value };
  return { version, sealed: { text: value, key: found.place.key, holder: found.place.holder } };
}
