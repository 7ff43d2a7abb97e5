import { shellWord } from '@fleet-twin/events';
import type { Params } from '../../../place/params';

/** What the user has said about how to read the logs. An empty text leaves it to be detected. */
export interface Mending {
  readonly format: string;
  readonly timezone: string;
  readonly dateOrder: string;
  readonly year: string;
  readonly device: string;
  /** By role. */
  readonly columns: ReadonlyMap<string, string>;
  /** By status word. */
  readonly meanings: ReadonlyMap<string, string>;
  /** As `--map` takes them. */
  readonly pairs: string;
}

export const UNMENDED: Mending = {
  ...{ format: '', timezone: '', dateOrder: '', year: '', device: '', pairs: '' },
  columns: new Map(),
  meanings: new Map(),
};

export function parametersOf({ columns, meanings, pairs, ...texts }: Mending): Params {
  // These would end the name within a pair, and names match without their punctuation.
  const pair = (target: string, name: string) => `${target}=${name.replace(/[,;|=]/g, ' ')}`;
  const map = [
    ...[...columns].flatMap(([role, column]) => (column ? pair(role, column) : [])),
    ...[...meanings].flatMap(([word, meaning]) => (meaning ? pair(meaning, word) : [])),
    ...(pairs.trim() ? [pairs] : []),
  ];
  const given = Object.entries(texts).map(([name, text]) => [name, text.trim() || undefined] as const);
  return { ...Object.fromEntries(given), map };
}

/** The command that reads these files in the same way. */
export function commandFor(files: readonly File[], fleet: string, mending: Mending): string {
  const flags = Object.entries({ fleet, ...parametersOf(mending) }).flatMap(([name, values]) =>
    [values ?? []].flat().flatMap((value) => [`--${name.replace(/[A-Z]/, '-$&').toLowerCase()}`, value]),
  );
  const paths = files.map(({ name }) => (name.startsWith('-') ? `./${name}` : name));
  return ['fleet-twin', 'import', ...paths, ...flags].map(shellWord).join(' ');
}
