import { InputError, readDeviceId, readInteger } from '@fleet-twin/events';
import type { Range } from '@fleet-twin/state-store';
import { optional, type ValuesOf, withDefault } from '../http/parameters';

// A token holds the key that a page starts after (PA) or ends before (PB). So no item is skipped or repeated
// when others are added or removed between two pages.

function readToken(text: string): { text: string; from: string; backwards: boolean } {
  const [, side, encoded] = /^P([AB])([\w-]+)$/.exec(text) ?? [];
  if (encoded === undefined) throw new InputError('is not a token that this API has given out.');
  return { text, from: readDeviceId(Buffer.from(encoded, 'base64url').toString()), backwards: side === 'B' };
}

export const PAGING = {
  PageSize: withDefault(
    optional('From 1 to 1000', (text) => readInteger(text, 1, 1000)),
    50,
  ),
  Page: withDefault(
    optional('Only for information', (text) => readInteger(text, 0, Number.MAX_SAFE_INTEGER)),
    0,
  ),
  PageToken: optional('From a page before', (text) => (text === '' ? undefined : readToken(text))),
};
export type Paging = ValuesOf<typeof PAGING>;

export interface Collection<Item> {
  /** The name of the list in the answer. */
  readonly name: string;
  readonly url: string;
  list(range: Range): Promise<Item[]>;
  keyOf(item: Item): string;
  render(items: Item[]): object[] | Promise<object[]>;
}

export async function pageOf<Item>(
  collection: Collection<Item>,
  { PageSize: size, Page: page, PageToken: token }: Paging,
): Promise<object> {
  const found = await collection.list({ from: token?.from, backwards: token?.backwards, limit: size + 1 });
  const items = token?.backwards ? found.slice(0, size).reverse() : found.slice(0, size);
  const more = found.length > size;
  const [hasPrevious, hasNext] = token?.backwards ? [more, true] : [token !== undefined, more];

  const urlOf = (number: number, text?: string) =>
    `${collection.url}?PageSize=${size}&Page=${number}${text ? `&PageToken=${text}` : ''}`;
  // A page that removals have left empty has no key of its own, and leads back to the start.
  const beside = (number: number, side: string, item: Item | undefined) =>
    item === undefined
      ? urlOf(0)
      : urlOf(Math.max(0, number), `P${side}${Buffer.from(collection.keyOf(item)).toString('base64url')}`);
  return {
    [collection.name]: await collection.render(items),
    meta: {
      page,
      page_size: size,
      key: collection.name,
      url: urlOf(page, token?.text),
      first_page_url: urlOf(0),
      previous_page_url: hasPrevious ? beside(page - 1, 'B', items[0]) : null,
      next_page_url: hasNext ? beside(page + 1, 'A', items.at(-1)) : null,
    },
  };
}
