import { isRecord } from '@fleet-twin/events';
import { useEffect, useMemo } from 'react';
import { EXAMPLES } from '../../examples';
import type { Params } from '../../place/params';
import { go, useParam } from '../../place/place';
import { keptStore, useStore } from '../../store';
import { UNASKED } from './question';

/** The scenario in the editor. */
export interface Draft {
  /** That of an example, or of a file. */
  readonly name: string;
  readonly text: string;
  readonly isExample: boolean;
  /** The text that the example comes with. */
  readonly original: string | undefined;
}

type Named = Pick<Draft, 'name' | 'isExample'>;

const FIRST = 'example/steady';

/** The user's texts by name, as JSON. Each scenario has its own, so that choosing another loses nothing. */
const kept = keptStore('sessionStorage', 'scenarios');

/** The key of the scenario that was last shown, which the view comes back to when the URL names none. */
const lastShown = keptStore('sessionStorage', 'scenario');

function textsIn(json: string): Map<string, string> {
  const texts: unknown = JSON.parse(json || '{}');
  return new Map(isRecord(texts) ? (Object.entries(texts) as [string, string][]) : []);
}

/** No file can take the place of an example's edits. */
export const keyOf = ({ name, isExample }: Named) => `${isExample ? 'example' : 'file'}/${name}`;

function namedBy(key: string): Named {
  return { name: key.slice(key.indexOf('/') + 1), isExample: key.startsWith('example/') };
}

function paramsFor(key: string): Params {
  const { name, isExample } = namedBy(key);
  return { example: isExample ? name : undefined, file: isExample ? undefined : name };
}

/** Goes to a scenario, and to the question that it suggests. */
export function show(key: string): void {
  go({ ...UNASKED, view: 'capacity', ...paramsFor(key) });
}

export function edit(draft: Named, text: string): void {
  kept.set(JSON.stringify(Object.fromEntries(textsIn(kept.get()).set(keyOf(draft), text))));
}

export function fileNameOf({ name }: Draft): string {
  return /\.(ya?ml|json)$/i.test(name) ? name : `${name}.yaml`;
}

/** Goes to the Capacity view, with this scenario in its editor. If another text has that name, it gets a number. */
export function openInCapacity(name: string, text: string): void {
  const texts = textsIn(kept.get());
  const file = { name, isExample: false };
  for (let copy = 2; (texts.get(keyOf(file)) ?? text) !== text; copy++)
    file.name = name.replace(/(\.[^.]*)?$/, `-${copy}$1`);
  edit(file, text);
  show(keyOf(file));
}

/** The scenario that the URL names, and the files that this tab holds. A link brings no file's text with it. */
export function useDraft(): { draft: Draft; isMissing: boolean; files: string[] } {
  const [file, example] = [useParam('file'), useParam('example')];
  const isNamed = (file ?? example) !== undefined;
  const named = isNamed
    ? { name: (file ?? example)!, isExample: file === undefined }
    : namedBy(lastShown.get() || FIRST);
  const key = keyOf(named);
  useEffect(() => {
    lastShown.set(key);
    if (!isNamed) go(paramsFor(key), 'replace');
  }, [key, isNamed]);

  const json = useStore(kept);
  const texts = useMemo(() => textsIn(json), [json]);
  const original = named.isExample ? EXAMPLES.find(({ name }) => name === named.name)?.text : undefined;
  const text = texts.get(key) ?? original;
  return {
    draft: { ...named, text: text ?? '', original },
    isMissing: text === undefined,
    files: [...texts.keys()].map(namedBy).flatMap(({ name, isExample }) => (isExample ? [] : name)),
  };
}
