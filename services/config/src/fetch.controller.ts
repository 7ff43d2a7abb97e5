import {
  Answers,
  FETCH_CONFIGS,
  type FetchReply,
  type FetchRequest,
  type ServedItem,
} from '@fleet-twin/service-kit';
import { Controller, Inject } from '@nestjs/common';
import { Entries, type Found } from './entries';
import type { EntryPlace } from './records';

/** Answers live devices. A request has no way to name a device other than the one that sent it. */
@Controller()
export class FetchController {
  constructor(@Inject(Entries) private readonly entries: Entries) {}

  @Answers(FETCH_CONFIGS)
  async fetch({ accountId, fetches }: FetchRequest): Promise<FetchReply> {
    const places = fetches.flatMap(({ device, keys }) =>
      keys.map(({ scope, store, key }): EntryPlace => ({
        accountId,
        store,
        key,
        holder: scope === 'DEVICE' ? device : undefined,
      })),
    );
    const items = (await this.entries.find(places)).map(itemOf);
    let next = 0;
    return fetches.map(({ keys }) => items.slice(next, (next += keys.length)));
  }
}

function itemOf(found: Found | undefined): ServedItem {
  if (!found) return {};
  const { version, value } = found.entry;
  if (found.place.store === 'CONFIG' || value === undefined) return { version, value };
  return { version, sealed: { text: value, key: found.place.key, holder: found.place.holder } };
}
