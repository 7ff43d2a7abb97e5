import type { Params } from './params';
import { place, SHARED } from './place';

/** A view's own parameters mean something only for the same fleet, range and filters. */
const SETTING = ['fleet', 'from', 'to', 'last', 'label'];

/** By view, the query that it last had. */
const left = new Map<string | null, URLSearchParams>();

function remember(): void {
  const query = new URLSearchParams(place.get());
  left.set(query.get('view'), query);
}
place.subscribe(remember);
remember();

/** The changes that lead back to a view as it was left. */
export function backTo(view: string | undefined, isAboutFleet: boolean): Params {
  const [then, now] = [left.get(view ?? null), new URLSearchParams(place.get())];
  const isSame = (name: string) => then?.getAll(name).join('\n') === now.getAll(name).join('\n');
  if (!then || (isAboutFleet && !SETTING.every(isSame))) return { view };
  const own = [...then.keys()].filter((name) => !SHARED.includes(name));
  return { ...Object.fromEntries(own.map((name) => [name, then.getAll(name)])), view };
}
