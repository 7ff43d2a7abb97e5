import { isRecord } from '@fleet-twin/events';
import { useMemo } from 'react';
import { EXAMPLES } from '../../examples';
import { go, useParam } from '../../place/place';
import { keptStore, useStore } from '../../store';

/** The scenario in the editor. */
export interface Draft {
  /** That of an example, or of a file. */
  readonly name: string;
  readonly text: string;
  readonly isExample: boolean;
  /** The text that the example comes with. */
  readonly original: string | undefined;
}

const FIRST_EXAMPLE = 'steady';

/** The user's texts by name, as JSON. Each scenario has its own, so that choosing another loses nothing. */
const kept = keptStore('sessionStorage', 'scenarios');

function textsIn(json: string): Map<string, string> {
  const texts: unknown = JSON.parse(json || '{}');
  return new Map(isRecord(texts) ? (Object.entries(texts) as [string, string][]) : []);
}

/** No file can take the place of an example's edits. */
const keyOf = ({ name, isExample }: Pick<Draft, 'name' | 'isExample'>) =>
  `${isExample ? 'example' : 'file'}/${name}`;

export function edit(draft: Pick<Draft, 'name' | 'isExample'>, text: string): void {
  kept.set(JSON.stringify(Object.fromEntries(textsIn(kept.get()).set(keyOf(draft), text))));
}

/** Goes to the Capacity view, with this scenario in its editor. */
export function openInCapacity(name: string, text: string): void {
  edit({ name, isExample: false }, text);
  go({ view: 'capacity', file: name, example: undefined, job: undefined });
}

/** The scenario that the URL names, and the files that this tab holds. A link brings no file's text with it. */
export function useDraft(): { draft: Draft; isMissing: boolean; files: string[] } {
  const [file, example = FIRST_EXAMPLE] = [useParam('file'), useParam('example')];
  const json = useStore(kept);
  const texts = useMemo(() => textsIn(json), [json]);
  const named = { name: file ?? example, isExample: file === undefined };
  const original = named.isExample ? EXAMPLES.find(({ name }) => name === example)?.text : undefined;
  const text = texts.get(keyOf(named)) ?? original;
  return {
    draft: { ...named, text: text ?? '', original },
    isMissing: text === undefined,
    files: [...texts.keys()].flatMap((key) => /^file\/(.*)/s.exec(key)?.[1] ?? []),
  };
}
