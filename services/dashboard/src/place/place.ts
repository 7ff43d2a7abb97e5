import { formatTime, parseTime, within } from '@fleet-twin/events';
import { useMemo, useSyncExternalStore } from 'react';
import { Store } from '../store';
import { type Params, queryOf } from './params';

// Where the user is: the query of the page's URL. All that a link should share is kept there and nowhere else.

export const place = new Store(location.search.slice(1));

/** Browsers refuse a page that rewrites its URL many times a second, as a replay would. */
const REWRITE_EVERY_MS = 400;
let rewriting: { timer: number; isDue: boolean } | undefined;

function rewrite(): void {
  if (rewriting) return void (rewriting.isDue = true);
  history.replaceState(null, '', hrefOf(place.get()));
  const timer = window.setTimeout(() => stopRewriting() && rewrite(), REWRITE_EVERY_MS);
  rewriting = { timer, isDue: false };
}

/** Whether the URL is behind. */
function stopRewriting(): boolean {
  const isDue = rewriting?.isDue ?? false;
  clearTimeout(rewriting?.timer);
  rewriting = undefined;
  return isDue;
}

addEventListener('popstate', () => {
  stopRewriting();
  place.set(location.search.slice(1));
});

export function hrefOf(query: string): string {
  return query === '' ? location.pathname : `?${query}`;
}

/** What still applies in another view of the same fleet. */
export const SHARED = ['fleet', 'from', 'to', 'last', 'label', 'by', 'at', 'zone'];

/** The query after some changes. Another view drops what was the last one's own, and another fleet nearly all. */
export function queryAfter(changes: Params, query = place.get()): string {
  const now = new URLSearchParams(query);
  const differs = (name: string) => name in changes && changes[name] !== (now.get(name) ?? undefined);
  const kept = differs('fleet') ? ['view', 'zone'] : differs('view') ? SHARED : undefined;
  const base = new URLSearchParams([...now].filter(([name]) => kept?.includes(name) ?? true));
  return queryOf(changes, base.toString());
}

const viewIn = (query: string) => new URLSearchParams(query).get('view');

/** `replace` is for small steps, which Back should not have to undo one by one. */
export function go(changes: Params, how: 'push' | 'replace' = 'push'): void {
  const [before, query] = [place.get(), queryAfter(changes)];
  if (query === before) return;
  if (how === 'push') {
    if (stopRewriting()) history.replaceState(null, '', hrefOf(before));
    history.pushState(null, '', hrefOf(query));
    if (viewIn(query) !== viewIn(before)) scrollTo(0, 0);
  }
  place.set(query);
  if (how === 'replace') rewrite();
}

export function useParam(name: string): string | undefined {
  return useSyncExternalStore(place.subscribe, () => new URLSearchParams(place.get()).get(name) ?? undefined);
}

export function useParams(name: string): readonly string[] {
  const read = () => JSON.stringify(new URLSearchParams(place.get()).getAll(name));
  const json = useSyncExternalStore(place.subscribe, read);
  return useMemo(() => JSON.parse(json) as string[], [json]);
}

/** In microseconds. Throws an InputError if the link is damaged. */
export function useTimeParam(name: string): number | undefined {
  const text = useParam(name);
  return text === undefined ? undefined : within(name, () => parseTime(text));
}

export function timeParam(timeUs: number | undefined): string | undefined {
  return timeUs === undefined ? undefined : formatTime(Math.max(0, Math.round(timeUs)));
}
