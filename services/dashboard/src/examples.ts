export interface Example {
  readonly name: string;
  /** Its first comment, as `fleet-twin examples` lists it. */
  readonly about: string;
  readonly text: string;
}

const FILES = import.meta.glob<string>('../../../examples/*.yaml', {
  query: '?raw',
  import: 'default',
  eager: true,
});

/** The scenarios that come with fleet-twin, by name. */
export const EXAMPLES: readonly Example[] = Object.entries(FILES)
  .map(([path, text]) => ({
    name: /([^/]+)\.yaml$/.exec(path)![1]!,
    about: /^# (.+)/m.exec(text)?.[1] ?? '',
    text,
  }))
  .sort((a, b) => a.name.localeCompare(b.name, 'en'));
